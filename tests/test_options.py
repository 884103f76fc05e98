"""All that follows from the table of options."""

import subprocess
import sys

import grover_qiskit as gq
from grover_qiskit.experiments.points import keyed_settings
from grover_qiskit.options.models import Settings
from scripts import make_stub


def test_the_stub_is_current():
    assert make_stub.STUB.read_text(encoding="utf-8") == make_stub.stub(), "Run make docs."


def test_the_command_line_starts_without_pydantic():
    program = "import sys, grover_qiskit.cli; sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_the_key_of_a_sweeps_point_is_a_stored_format():
    every = (
        '{"dynamical_decoupling":false,"twirling":true,"idle_noise":true,"fractional_gates":true,'
        '"iterations":2,"shots":50,"seed":3,"method":"nested","num_solutions":1,'
        '"initial_probability":0.00001,"min_solutions":1,"failure":0.2,"blocks":[2,2],'
        '"steps":"AB","oracle":"table","max_ancillas":4,"postselect":true,"correct_readout":true,'
        '"layouts":2}'
    )

    assert keyed_settings(Settings.model_validate_json(every)) == every
    assert keyed_settings(Settings(shots=1024, oracle="logic", idle_noise=False)) == "{}"


def test_idle_noise_is_on_unless_an_old_file_lacks_it():
    assert gq.plan(gq.MarkedStates("1")).settings.idle_noise
    assert not Settings.model_validate({}).idle_noise
