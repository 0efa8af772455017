import pytest

from lab.fixtures import lab  # noqa: F401
from net_snmp import NetSnmp


@pytest.fixture
def snmp(lab):  # noqa: F811
    """snmptrapd, running in pcscfd's namespace. snmpd is not started yet."""
    return NetSnmp(lab.wire())
