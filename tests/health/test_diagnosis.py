import numpy as np
import pytest

from bandwatch.errors import InputError, Notice
from bandwatch.features.vibration_geometry import Bearing
from bandwatch.recordings import Recording
from bandwatch.synthetic.bearing import GEOMETRY, RPM, run_to_failure
from bandwatch.tasks.health import diagnose

IMS = (16, 2.815, 0.331, 15.17)
CWRU = ("--rpm", 1797, "--geometry", "9,1.537,0.3126,0")


def struck(*rates, fs=12000, seconds=3):
    """Noise that doubles briefly at each of `rates`."""
    time = np.arange(fs * seconds) / fs
    loudness = 1 + sum(time * rate % 1 < 0.001 * rate for rate in rates)
    return Recording.from_array(np.random.default_rng(0).normal(size=len(time)) * loudness, fs)


def test_frequencies_are_the_published_ones():
    expected = {"outer": 236.40, "inner": 296.93, "ball": 139.92, "cage": 14.78}
    assert Bearing.checked(2000, IMS).frequencies == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("fault", ["outer", "inner", "ball", "cage"])
@pytest.mark.parametrize("error", [0.985, 1.015])
def test_each_fault_is_named_despite_slip_and_a_wrong_speed(fault, error):
    (record,) = run_to_failure(1, onset=0, fault=fault, length=16384, severity=3)
    assert diagnose(record, rpm=RPM * error, geometry=GEOMETRY).fault == fault


@pytest.mark.filterwarnings("ignore::bandwatch.errors.Notice")
@pytest.mark.parametrize("length", [1024, 8192])
def test_healthy_records_are_none(length):
    records = run_to_failure(25, onset=None, length=length)
    assert {diagnose(record, rpm=RPM, geometry=GEOMETRY).fault for record in records} == {"none"}


@pytest.mark.parametrize(
    ("rates", "fault"),
    [
        ([236.4], "outer"),
        ([2000 / 60], "none"),  # a knock each turn, whose seventh harmonic is 1.3% from BPFO
        ([7 * 2000 / 60], "none"),  # seven blades
        ([236.4 * 1.08], "none"),
        ([236.4, 296.9], "none"),  # neither leads
    ],
)
def test_lines_that_prove_nothing_name_no_fault(rates, fault):
    assert diagnose(struck(*rates), rpm=2000, geometry=IMS).fault == fault


def test_of_many_records_the_last_running_one_counts():
    with pytest.warns(Notice, match="record 8"):
        found = diagnose(run_to_failure(10, onset=2, stopped=(9,)), rpm=RPM, geometry=GEOMETRY)
    assert found.fault == "outer"


def test_silence_is_none_and_too_little_is_refused():
    assert diagnose(Recording.from_array(np.ones(9000), 6000), rpm=RPM, geometry=GEOMETRY).fault == "none"
    with pytest.raises(InputError, match="only 100 samples"):
        diagnose(Recording.from_array(np.arange(100), 6000), rpm=RPM, geometry=GEOMETRY)
    with pytest.raises(InputError, match="give one"):
        diagnose([struck(), struck()], rpm=RPM, geometry=GEOMETRY)


def test_the_command_explains_and_plots(command, tmp_path):
    path, plot = tmp_path / "$pump^{$.npy", tmp_path / "plot.svg"
    np.save(path, struck(107.0).samples[0])
    outcome = command("diagnose", path, "--fs", 12000, *CWRU, "--plot", plot)
    assert outcome.out.startswith("Fault: outer") and "BPFO 107.4 Hz" in plot.read_text(encoding="utf-8")
    for bad in (["--plot", tmp_path / "plot.txt"], ["--geometry", "9,1.5"], ["--rpm", "-3"]):
        refused = command("diagnose", path, "--fs", 12000, *CWRU, *bad)
        assert refused.status == 2 and len(refused.err.splitlines()) == 1


@pytest.mark.parametrize(
    ("name", "fs", "faults"),
    [(105, 12000, ["inner"]), (130, 12000, ["outer"]), (97, 48000, ["none"]), (118, 12000, ["ball", "none"])],
)
def test_cwru(command, data, name, fs, faults):
    found = command("diagnose", data / "cwru" / f"{name}.mat", "--fs", fs, *CWRU, "--json").json
    assert found["fault"] in faults
    assert found["frequencies"]["inner"] == pytest.approx(5.4152 * 1797 / 60, abs=0.02)
