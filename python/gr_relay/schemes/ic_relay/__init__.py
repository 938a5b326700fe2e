"""Sources send space-time codes at once; the relay cancels their interference without decoding.

After Li, Jing and Jafarkhani, "Interference Cancellation at the Relay for Multi-User Wireless
Cooperative Networks".
"""

from gr_relay.schemes.api.scheme import Scheme
from gr_relay.schemes.ic_relay import radio
from gr_relay.schemes.ic_relay.settings import IcRelaySettings
from gr_relay.schemes.ic_relay.simulation import IcRelaySimulation

SCHEME = Scheme(
    name="ic-relay",
    summary="Space-time coded sources at once; the relay parts them undecoded and forwards each",
    settings=IcRelaySettings,
    simulation=IcRelaySimulation,
    network=radio.network,
    role=radio.role,
    radio_defaults={"relay_gain": "block"},
    former_stages={
        "coder": "packet_encoder",
        "encoder": "stbc_encoder",
        "modulator": "slot_modulator",
        "demodulator": "slot_demodulator code_block_channel",
        "canceller": "interference_canceller",
        "combiner": "alamouti_combiner",
        "reencoder": "stbc_reencoder",
        "decoder": "stbc_decoder",
        "packet": "packet_decoder",
    },
)
