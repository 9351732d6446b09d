import pickle
from dataclasses import replace

from tests.network.line import line


class Interruption:
    """Stands for the page's thread, which goes on reading a case while the pool's thread sends it."""

    case = None

    def __reduce__(self):
        assert self.case.index
        assert not self.case.history
        return str, ("sent",)


def test_a_case_may_be_read_while_it_is_sent():
    interruption = Interruption()
    interruption.case = case = replace(line(), notes=(interruption,))
    arrived = pickle.loads(pickle.dumps(case))
    assert (arrived.notes, arrived.sites, arrived.index) == (("sent",), case.sites, case.index)
