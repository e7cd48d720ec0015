"""Every bundled plugin goes through the kit that third parties use."""

import pytest

import qcasp_platform as qcasp
from qcasp_platform.formats.instances.instance_file import instance_data
from qcasp_platform.testing import EncodingTests, SolverTests, TermTests
from tests.support import reference
from tests.support.helpers import data_of

INSTALLED = qcasp.Registry.installed()
SOLVER_OPTIONS = {"decompose": {"iterations": 30}}
TERM_OPTIONS = {
    "imbalance": {"cost": 0.4},
    "crane_use": {"cost": 3},
    "travel": {"cost": 7, "per_bay": 2, "across_idle": True},
    "surcharge": {"cost": 30, "periods": [2]},
    "minimum_gangs": {"cost": 11, "gangs": 2},
    "crane_hire": {"cost": 13},
    "volume_tariff": {"tiers": [{"from": 0, "price": 3}, {"from": 20, "price": 2}]},
    "late_steps": {"steps": [{"after": 0, "cost": 5}, {"after": 1, "cost": 9}], "cap": 12},
    "peak_cranes": {"cost": 17},
    "shift_gangs": {"cost": 19},
    "no_work": {"cranes": [2], "periods": [2]},
    "max_gangs": {"gangs": 1, "periods": [1]},
}


def bundled(kind):
    return [
        name for name, info in INSTALLED.entries(kind).items() if "qcasp-platform" in info.origin
    ]


class WithOneRegistry:
    @pytest.fixture
    def registry(self):
        return INSTALLED


@pytest.mark.slow
class TestSolvers(WithOneRegistry, SolverTests):
    evaluations = 300
    seconds = 60

    @pytest.fixture(params=bundled("solver"))
    def solver(self, request):
        return INSTALLED.create("solver", request.param, SOLVER_OPTIONS.get(request.param))


class TestEncodings(WithOneRegistry, EncodingTests):
    @pytest.fixture(params=bundled("encoding"))
    def encoding(self, request):
        return INSTALLED.create("encoding", request.param)


@pytest.mark.slow
class TestTerms(WithOneRegistry, TermTests):
    @pytest.fixture(params=bundled("term"))
    def term(self, request):
        return INSTALLED.create("term", request.param, TERM_OPTIONS.get(request.param))

    @pytest.fixture
    def plain_price(self, term, instances):
        as_data = {each.name: instance_data(each) for each in instances}
        line = {"use": term.name, **TERM_OPTIONS.get(term.name, {})}

        def price(instance, plan):
            data = as_data[instance.name]
            return reference.term_cost(data, line, reference.parts(data, data_of(plan)))

        return price
