import pytest

from scarcity_monitor.cli import main
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.exports.reading import Options
from scarcity_monitor.inputs.exports.recognise import read_file
from scarcity_monitor.inputs.times import Conventions


@pytest.fixture
def save(tmp_path):
    def write(content, name="file.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    """The table in some content. Keywords are those of `Conventions` and `Options`."""

    def table(content, name="file.csv", time_zone=None, date_order=None, decimal=None, **options):
        given = Conventions(time_zone, date_order, decimal)
        return read_file(save(content, name), Options(given, **options)).table

    return table


@pytest.fixture
def refusal(read):
    def message(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return message


@pytest.fixture
def command(capsys):
    """Runs the command line; gives its exit code, stdout and stderr."""

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run
