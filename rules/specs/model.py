"""The shape of a spec file, and of several of them combined."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from rules.evidence.header import BandLayout
from rules.findings import Mode
from rules.limits import Limits, NonNegative
from rules.registry import Rule
from rules.sampling.terms import Sampling


class Section(BaseModel):
    """A table in a spec file. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Contract(Section):
    """Who agreed on what. Shown in the report."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    customer: str | None = None
    producer: str | None = None
    number: str | None = None
    lot: str | None = None
    logo: Path | None = None
    language: Literal["en", "da", "sv"] | None = None


class Inputs(Section):
    """What is known besides the tiles. Each key is also an option of `check`."""

    checkpoints: Path | None = None
    measured: Path | None = None
    control: Path | None = None
    area: Path | None = None
    crs: str | None = None
    bands: BandLayout | None = None
    bit_depth: Annotated[int, Field(ge=8, le=16)] | None = None
    points_crs: str | None = None
    survey_sigma_m: NonNegative | None = None
    image_sigma_m: NonNegative | None = None
    seamlines: Path | None = None
    sources: Path | None = None
    buildings: Path | None = None
    reference: Path | None = None
    camera: Path | None = None
    orientation: Path | None = None
    angles: Literal["degrees", "gon", "radians"] | None = None
    dtm: Path | None = None
    height_points: Path | None = None
    dtm_error_m: NonNegative | None = None
    image_error_mm: NonNegative | None = None
    metadata: Path | None = None
    clouds: Path | None = None
    exempt: Path | None = None
    parcels: Path | None = None
    previous: Path | None = None


class SpecFile(Section):
    """One TOML file."""

    format_version: Literal[1] = 1
    title: str | None = None
    extends: str | list[str] = "basic"
    product: Literal["orthophoto", "terrain"] = "orthophoto"
    unchecked: list[str] = []
    contract: Contract = Contract()
    inputs: Inputs = Inputs()
    sampling: Sampling = Sampling()
    rules: dict[str, dict[str, Any]] = {}


@dataclass(frozen=True)
class Requirement:
    """A rule as a spec applies it."""

    rule: Rule
    mode: Mode
    limits: Limits
    clause: str
    source: str  # the spec that set its mode


@dataclass(frozen=True)
class Change:
    """A setting in which a contract, or a later spec, departs from an earlier one."""

    rule: str
    key: str
    before: str | None
    after: str
    by: str


@dataclass(frozen=True)
class Spec:
    """All the specs of a run, combined. Rules that are off have no requirement."""

    names: tuple[str, ...]
    titles: tuple[str, ...]
    requirements: dict[str, Requirement]
    changes: tuple[Change, ...]
    unchecked: tuple[str, ...]
    contract: Contract
    inputs: Inputs
    sampling: Sampling
    files: tuple[Path, ...]
    terrain: bool = False  # the tiles are heights
