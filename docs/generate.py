"""Write the pages that come from the code: `make docs`."""

import json
from pathlib import Path

from reports.catalogue import rule_page
from rules.registry import all_rules
from rules.result import Result

DOCS = Path(__file__).parent


def pages():
    """The text of each generated file, by path."""
    rules = all_rules()
    index = [
        "# Rules",
        "",
        "`make docs` writes these pages from the rules. `orthoqc rules ID` prints the same text.",
        "",
        "| Rule | Requirement |",
        "|---|---|",
        *(f"| [{id}]({id}.md) | {rule.requirement} |" for id, rule in rules.items()),
        "",
    ]
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema |= Result.model_json_schema(mode="serialization")
    return {
        DOCS / "rules" / "README.md": "\n".join(index),
        DOCS / "result.schema.json": json.dumps(schema, indent=1) + "\n",
        **{DOCS / "rules" / f"{id}.md": rule_page(rule) for id, rule in rules.items()},
    }


if __name__ == "__main__":
    (DOCS / "rules").mkdir(exist_ok=True)
    for stale in DOCS.glob("rules/*.md"):
        stale.unlink()
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
