import pytest

from lab.fixtures import lab  # noqa: F401
from lab.waiting import wait_for
from net_snmp import NetSnmp


@pytest.fixture
def wired(lab):  # noqa: F811
    """The kernel takes up to a second to tell of a new link's carrier, which would raise an alarm."""
    lab.wire()
    wait_for(lambda: lab.node.run("ip link").count("state UP") == 2, "both carriers")
    return lab


@pytest.fixture
def snmp(wired):
    """snmptrapd, running in pcscfd's namespace. snmpd is not started yet."""
    return NetSnmp(wired)
