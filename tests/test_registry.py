"""A registered study is complete in every layer."""

from pathlib import Path
from pkgutil import resolve_name

import pytest

import dashboard
from engine import sample_case
from engine.analysis.whatif.changes import MULTIPLIERS
from engine.case.settings import SETTINGS, STUDY_SETTINGS
from engine.studies.registry import STUDIES


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_everything_that_a_study_names_exists(study):
    assert callable(resolve_name(study.view))
    assert all(callable(resolve_name(method.function)) for method in study.methods.values())
    assert study.default_method in study.methods
    assert set(study.multipliers) <= set(MULTIPLIERS)
    assert set(STUDY_SETTINGS[study.name]) <= set(SETTINGS)
    assert Path(dashboard.__file__).with_name("pages").joinpath(f"{study.name}.py").exists()
    assert study.unmet_requirements(sample_case(study.sample)) == []
