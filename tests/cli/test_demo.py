import re


def test_the_demo_says_that_it_is_simulated_and_follows_the_breath_hold(cli):
    done = cli("demo")
    assert (done.returncode, done.stderr) == (0, "")
    assert "simulated" in done.stdout.splitlines()[0]
    assert 86 < float(re.search(r"lowest ([\d.]+)", done.stdout)[1]) < 88


def test_wrong_usage_exits_with_2(cli):
    for arguments in [], ["dmeo"], ["demo", "--method", "best"]:
        done = cli(*arguments)
        assert (done.returncode, done.stdout) == (2, "")
        assert "usage: pulseox" in done.stderr


def test_the_demo_shows_the_nfc_chain(cli):
    done = cli("demo", "--device", "nfc")
    assert (done.returncode, done.stderr) == (0, "")
    assert "simulated" in done.stdout.splitlines()[0]
    for stage in "stream", "red", "infrared":
        assert re.search(rf"^ +{stage}( +\d+){{13}}$", done.stdout, re.MULTILINE)
    assert re.search(r"Method +log_rms", done.stdout)
    assert 85.5 < float(re.search(r"lowest ([\d.]+)", done.stdout)[1]) < 88.5
