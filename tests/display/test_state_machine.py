import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from benches import WIRINGS
from faults import ALPHABET, CALLS, FAULTS, Trial

numbers = st.integers(0, 511)


@pytest.mark.parametrize("wiring", WIRINGS)
def test_after_any_calls_and_faults_one_repair_restores_the_glass(wiring):
    class Machine(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.trial = Trial(wiring)

        @rule(which=st.integers(0, CALLS - 1), number=numbers, text=st.text(ALPHABET, max_size=12))
        def call(self, which, number, text):
            self.trial.call(which, number, text)

        @rule(which=st.integers(0, FAULTS - 1), number=numbers)
        def fault(self, which, number):
            self.trial.fault(which, number)

        def teardown(self):
            self.trial.heal()

    run_state_machine_as_test(Machine, settings=settings(max_examples=6, stateful_step_count=15))
