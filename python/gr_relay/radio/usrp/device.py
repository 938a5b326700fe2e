"""Opens a node's USRP once, for its source and its sink together."""

from weakref import WeakValueDictionary

from gnuradio import uhd

from gr_relay.bindings.radio_blocks import usrp_timeline
from gr_relay.radio import on_air
from gr_relay.radio.port import RadioPort
from gr_relay.radio.usrp import clocks, virtual
from gr_relay.radio.usrp.front_end import FrontEnd
from gr_relay.support.errors import InputError


class Usrp:
    """gr-uhd's source and sink on one device, set up and checked but not yet streaming."""

    def __init__(self, port: RadioPort) -> None:
        self.port = port
        self.timeline = usrp_timeline()
        self.promiser = on_air.sink(port, antennas=0) if port.settings.uses_air else None
        """A virtual USRP's second connection to the air, for the node's promises."""
        args = _device_args(port)
        try:
            self._open(args)
            self._set_up()
            self.turnaround_floor = clocks.check_turnaround(self.source, port.settings)
        except InputError as error:
            raise InputError(f"node {port.name}: {error}") from None
        except (RuntimeError, ValueError, LookupError) as error:
            raise InputError(f"node {port.name}: {_explain(error, args)}") from None

    def _open(self, args: str) -> None:
        if virtual.DEVICE_TYPE in args:
            virtual.load_plug_in()
        settings, channels = self.port.settings, list(self.port.channels)
        lo_offset = settings.rate if settings.lo_offset is None else settings.lo_offset
        streams = uhd.stream_args(cpu_format="fc32", otw_format="sc16", channels=channels)
        self.source = uhd.usrp_source(args, streams)
        self.sink = uhd.usrp_sink(args, streams, "packet_len")
        self.rx = FrontEnd(self.source, "rx", len(channels), lo_offset)
        self.tx = FrontEnd(self.sink, "tx", len(channels), lo_offset)
        for block in (self.source, self.sink):
            block.set_log_level("off")  # it logs to standard output what the monitors count
            if settings.subdev:
                block.set_subdev_spec(settings.subdev, uhd.ALL_MBOARDS)
        # After one receive time-out GNU Radio would rest for 250 ms, and miss many slots.
        self.source.set_blkd_input_timer_value(1)

    def _set_up(self) -> None:
        port, settings = self.port, self.port.settings
        self.tx.set_gain(settings.tx_gain)
        self.rx.set_gain(settings.rx_gain)
        self.tx.set_antenna(settings.tx_antenna)
        self.rx.set_antenna(settings.rx_antenna)
        # A B2x0 picks its master clock to suit the rate, which upsets its time: so rate first.
        self.tx.set_rate(settings.rate)
        self.rx.set_rate(settings.rate)
        clocks.set_up_clocks(self.source, settings)
        if settings.sync == "shared-clock" or len(port.channels) > 1:
            with clocks.timed_commands(self.source):
                self._tune()
        else:
            self._tune()
        self.tx.check_tuning(port.tx_frequency)
        self.rx.check_tuning(port.rx_frequency)

    def _tune(self) -> None:
        self.tx.tune(self.port.tx_frequency)
        self.rx.tune(self.port.rx_frequency)


_OPEN: WeakValueDictionary[str, Usrp] = WeakValueDictionary()


def open_usrp(port: RadioPort) -> Usrp:
    """Return the port's device, opening it unless one of the node's blocks holds it already."""
    args = _device_args(port)
    usrp = _OPEN.get(args)
    if usrp is not None and usrp.port.name != port.name:
        raise InputError(f"nodes {usrp.port.name} and {port.name} name the same device, {args}")
    if usrp is None or usrp.port != port:
        usrp = _OPEN[args] = Usrp(port)
    return usrp


def _device_args(port: RadioPort) -> str:
    settings = port.settings
    args = settings.args if settings.kind == "usrp" else virtual.device_args(port)
    if settings.master_clock is not None:
        args += f",master_clock_rate={settings.master_clock!r}"
    return args


def _explain(error: Exception, args: str) -> str:
    """UHD's exceptions span several lines and name its own functions."""
    text = " ".join(str(error).split())
    if "No devices found" in text:
        return (
            f"no USRP answers to '{args}'; check its power and cable, and that no other program "
            "holds it (uhd_find_devices lists those in reach)"
        )
    if "out of range for configured" in text:
        return "the device lacks one of the node's channels; check 'channels' and 'subdev'"
    return f"UHD refused the device '{args}': {text}"
