"""What the tests of the running daemon share: namespaces, a phone, a home core and the daemon itself."""

import pytest

pytest.register_assert_rewrite("lab.agent", "lab.aka", "lab.calls", "lab.core", "lab.daemon", "lab.handset",
                               "lab.namespace", "lab.network", "lab.packets", "lab.phone", "lab.plain_phone", "lab.sip",
                               "lab.sockets")
