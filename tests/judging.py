"""Putting one rule to some evidence, and the three cases that every limit has."""

from functools import cache

import pytest

from rules.findings import Mode
from rules.judge import judge
from rules.registry import find_rule
from rules.specs.combine import load_spec
from rules.specs.model import Requirement


@cache
def builtin(name):
    return load_spec([name])


def findings_of(rule_id, lot, spec=None, **limits):
    """As a built-in spec applies the rule, or else binding and with these limits."""
    if spec:
        assert not limits
        return judge(lot, [builtin(spec).requirements[rule_id]])
    rule = find_rule(rule_id)
    return judge(lot, [Requirement(rule, Mode.BINDING, rule.limits(**limits), "test", "test")])


def finding_of(rule_id, lot, spec=None, on=None, **limits):
    """The rule's only finding, or its only one on a subject."""
    findings = findings_of(rule_id, lot, spec, **limits)
    [only] = [finding for finding in findings if on in (None, finding.subject)]
    return only


def graded(finding):
    """Status and value, the value to be compared within floating-point noise."""
    if finding.value is None:
        return finding.status, None
    return finding.status, pytest.approx(finding.value, rel=1e-6, abs=1e-7)


def by_subject(findings):
    return {finding.subject: graded(finding) for finding in findings}


def ends(finding):
    """The lowest and highest value that the finding's typed limit allows."""
    return pytest.approx((finding.allowed.low, finding.allowed.high))


def boxes(finding):
    """The bounds of the finding's places."""
    return [place.bounds for place in finding.places]


def at_most(limit, step=None, beyond="fail", within="pass", strict=False):
    """Run a test with a `value` just inside a limit, on it and just beyond, and its `status`."""
    step = step or limit / 1000
    on_limit = beyond if strict else within
    cases = [(limit - step, within), (limit, on_limit), (limit + step, beyond)]
    return pytest.mark.parametrize(("value", "status"), cases)


def at_least(limit, step=None, beyond="fail", within="pass", strict=False):
    """The same for a lower limit."""
    return at_most(limit, -(step or limit / 1000), beyond, within, strict)
