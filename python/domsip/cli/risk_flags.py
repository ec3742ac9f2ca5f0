"""The flags that give any files a mean-risk objective."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace

from domsip.errors import ModelError
from domsip.formats.mean_risk import WITH_LEVEL, WITH_TARGET, MeanRisk
from domsip.formats.source import Format, Source, Start

_WEIGHT = 1.0
_LEVEL = 0.95


def with_risk_flags(source: Source, arguments: Namespace) -> Source:
    """What the flags leave out comes from the files' risk model, if it has the same measure."""
    given = {
        name: value
        for name in ("weight", "level", "target")
        if (value := getattr(arguments, f"risk_{name}")) is not None
    }
    if arguments.risk is None and not given and not arguments.risk_only:
        return source
    if arguments.expected_cost:
        raise ModelError("--expected-cost and the flags of --risk ask for different objectives")
    if source.format == Format.EQUIVALENT:
        raise ModelError("an equivalent is read as one scenario, so --risk cannot apply to it")
    risk = source.specification.risk if source.specification else None
    if arguments.risk is None and risk is None:
        raise ModelError("the files have no risk model: name a measure, as in --risk cvar")
    if risk is None or arguments.risk not in (None, risk.measure):
        risk = MeanRisk(arguments.risk, _WEIGHT, _LEVEL, 0.0)
        if risk.measure in WITH_TARGET and "target" not in given:
            raise ModelError(f"--risk {risk.measure} needs a --risk-target")
    for name, users in {"level": WITH_LEVEL, "target": WITH_TARGET}.items():
        if name in given and risk.measure not in users:
            raise ModelError(f"--risk-{name} is for {' and '.join(users)}, not {risk.measure}")
    if arguments.risk_only:
        if "weight" in given or risk.measure == "semideviation":
            other = "--risk-weight" if "weight" in given else "the semideviation"
            raise ModelError(f"--risk-only leaves out the mean, which {other} needs")
        given["weight"] = None
    risk = replace(risk, **given)
    if fault := risk.fault():
        raise ModelError(f"--risk-{fault[0]} must be {fault[1]}")
    # What a start file claims of the objective belongs to another one.
    start = source.start and Start(source.start.decision)
    return replace(source, program=risk.objective_of(source.program), start=start)
