import json

import attrs
import pytest

import qcasp_platform as qcasp
from tests.support.helpers import plugin

GOOD = """
import qcasp_platform as qcasp

class Free(qcasp.TariffTerm):
    name = "{name}"
    def tariff(self, pair):
        return qcasp.Tariff()

@qcasp.hookimpl
def qcasp_terms():
    return [Free]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lay out a distribution with one entry point, as an installer would."""
    monkeypatch.syspath_prepend(tmp_path)

    def lay_out(package, source):
        module = f"{package}_{abs(hash(tmp_path))}"
        (tmp_path / f"{module}.py").write_text(source)
        info = tmp_path / f"{package}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[qcasp]\nshared_name = {module}\n")

    return lay_out


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("import no_such_module", "ModuleNotFoundError"),
        ("def broken(:", "SyntaxError"),
        ("raise SystemExit(4)", "SystemExit"),
        ("x = 1", "it has no hook"),
        (GOOD.replace("qcasp_terms", "qcasp_term"), 'did you mean "qcasp_terms"'),
        (GOOD.replace("@qcasp.hookimpl", ""), "put @hookimpl above it"),
        (GOOD.replace("qcasp_terms()", "qcasp_terms(extra)"), "extra"),
        (GOOD.replace("return [Free]", "return 1 / 0"), "ZeroDivisionError"),
        (GOOD.replace("return [Free]", "return Free"), "must return a list"),
        (GOOD.replace("return [Free]", "[Free]"), "returned nothing"),
        (GOOD.replace("[Free]", "[Free()]"), "is not a subclass"),
        (GOOD.replace("def tariff", "def tarif"), "does not define tariff"),
        (GOOD.format(name=""), "has no name"),
        (
            GOOD.replace("class", "import attrs\n@attrs.frozen\nclass").replace(
                "name =", "name: str ="
            ),
            "an annotation makes name an option",
        ),
        (GOOD.replace("    def tariff", "    cost: float\n    def tariff"), "put @attrs.frozen"),
        (GOOD.format(name="travel"), '"travel" is taken by terms (qcasp-platform'),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_faulty_plugin_is_named_and_the_rest_work(install, source, complaint):
    install("aaa_faulty", source)
    install("zzz_sound", GOOD.format(name="free"))
    registry = qcasp.Registry.installed()

    [failure] = registry.failures
    assert "aaa_faulty" in failure.origin
    assert complaint in failure.message
    assert "zzz_sound" in registry.entries("term")["free"].origin
    assert "qcasp-platform" in registry.entries("term")["travel"].origin


def test_commands_report_a_broken_plugin_and_keep_its_prints_out_of_json(install, cli):
    install("noisy", "print('hello'); raise RuntimeError('boom')")
    listed = json.loads(cli("plugins", "--json").stdout)
    assert listed["failed"] == [
        {"origin": "shared_name (noisy 1.0)", "message": "RuntimeError: boom"}
    ]
    solved = cli("solve", "shahid-rajaee", "--solver=tlbo", "--max-evaluations=5000", "--json")
    assert json.loads(solved.stdout)["status"] == "feasible"
    assert "noisy 1.0" in solved.stderr


def test_registries_do_not_share_state():
    class Idle(qcasp.Solver):
        name = "idle"

        def solve(self, problem, run): ...

    first = qcasp.Registry()
    first.register(plugin(solvers=[Idle]))
    assert list(first.entries("solver")) == ["idle"]
    assert not qcasp.Registry().entries("solver")


def test_a_term_may_not_take_an_option_that_every_term_has():
    @attrs.frozen
    class Greedy(qcasp.TariffTerm):
        name = "greedy"
        label: str = ""

        def tariff(self, pair): ...

    registry = qcasp.Registry()
    registry.register(plugin(terms=[Greedy]))
    registry.register(plugin())
    assert ["label" in failure.message for failure in registry.failures] == [True, False]


def test_attrs_validators_give_input_errors():
    @attrs.frozen
    class Picky(qcasp.Solver):
        name = "picky"
        size: int = attrs.field(default=5, validator=attrs.validators.ge(3))

        def solve(self, problem, run): ...

    registry = qcasp.Registry()
    registry.register(plugin(solvers=[Picky]))
    with pytest.raises(qcasp.InputError, match="'size' must be >= 3"):
        registry.create("solver", "picky", {"size": 1})


def test_loading_a_file_again_replaces_what_it_offered(tmp_path):
    registry, file = qcasp.Registry(), tmp_path / "mine.py"
    for name in ("first", "first", "second"):
        file.write_text(GOOD.format(name=name))
        registry.load_file(file)
    assert (list(registry.entries("term")), registry.files) == (["second"], [file])


def test_an_installed_plugin_wins_a_name_that_was_bundled_after_the_first_release(install):
    source = GOOD.replace("qcasp_terms", "qcasp_encodings").replace("qcasp.TariffTerm", "Base")
    base = "from qcasp_encodings.paper import PaperEncoding as Base"
    install("early", base + source.format(name="sequence"))
    registry = qcasp.Registry.installed()
    assert not registry.failures
    assert "early" in registry.entries("encoding")["sequence"].origin


@pytest.mark.parametrize("is_optional", [True, False])
def test_only_an_optional_hook_may_be_a_later_releases(install, is_optional):
    later = f"@qcasp.hookimpl(optionalhook={is_optional})\ndef qcasp_reports(page):\n    1 / 0\n"
    install("ahead", GOOD.format(name="free") + later)
    registry = qcasp.Registry.installed()
    assert ("free" in registry.entries("term")) == is_optional
    assert ["unknown hook" in str(each) for each in registry.failures] == [True] * (not is_optional)
