"""Property tests are seeded and quick. `--hypothesis-profile deep` runs many more, at random."""

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, Phase, settings

from blotto_cli.main import main

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=60, derandomize=True, **_common)
settings.register_profile("deep", max_examples=1500, derandomize=False, print_blob=True, **_common)
settings.register_profile("mutants", settings.get_profile("quick"), phases=[Phase.generate])
settings.load_profile("quick")


@pytest.fixture
def write(tmp_path):
    """Write text or bytes into the test's folder, and give the path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run the command in the test's folder, and assert its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return result

    return run
