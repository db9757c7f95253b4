"""Each NAME-FAULT.qc in the gallery goes wrong under its own rules, and NAME.rules rejects it."""

from pathlib import Path

import pytest

GALLERY = Path(__file__).parents[2] / "examples" / "gallery"
FAULTS = sorted(each.stem for each in GALLERY.glob("*-*.qc"))
SOUND = sorted({each.stem for each in GALLERY.glob("*.rules")}.difference(FAULTS))


def base_of(fault):
    return max((each for each in SOUND if fault.startswith(f"{each}-")), key=len)


def test_the_files_come_in_pairs():
    assert FAULTS and sorted(set(map(base_of, FAULTS))) == SOUND


@pytest.mark.parametrize("fault", FAULTS)
def test_the_witness_goes_wrong_only_under_the_fault(cli, fault):
    witness = GALLERY / f"{fault}.qc"
    assert cli("verify", witness, "--json").json["verdict"] == "counterexample"
    done = cli("check", witness, "--rules", GALLERY / f"{base_of(fault)}.rules", "--json")
    assert done.json["verdict"] == "ill-typed"


@pytest.mark.parametrize("name", SOUND)
def test_samples_of_a_sound_design_parse_back_and_are_safe(cli, write, name):
    sampled = cli("sample", GALLERY / f"{name}.rules", "-n", 6, "--seed", 1, "--json")
    assert len(sampled.json["programs"]) == 6
    for program in sampled.json["programs"]:
        assert cli("verify", write(program, name="p.qc"), "--json").json["verdict"] == "ok", program
