"""Bluetooth LE from end to end, without a radio.

Two of Bumble's virtual controllers share a link. One is the peripheral, with a real GATT server.
The other stands behind bleak, in the place of the operating system.
"""

import asyncio
import itertools
import struct
import sys
import threading
import uuid
from pathlib import Path

import bleak
import numpy as np
import pytest
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bumble.controller import Controller
from bumble.core import UUID, AdvertisingData
from bumble.device import Device, Peer
from bumble.gatt import Characteristic, CharacteristicValue, Service
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink
from numpy.testing import assert_array_equal

import pulseox
from pulseox import Status
from pulseox.cli import main
from pulseox.devices import arduino, berrymed, protocentral
from pulseox.live._sources import bluetooth
from pulseox.live._sources.oximeter_service import OximeterService, parse, sfloat
from pulseox.live._sources.source import Link

LIGHT = pulseox.simulate(12, 25, spo2=94, pulse_rate=66)
ADDRESS = "F0:F1:F2:F3:F4:F5"
NAN = np.nan
SPOT_CHECKS = Path(__file__).with_name("spot-checks-v1.csv")
# A service, what it notifies on, and what it is written to.
UART = [f"6E40000{n}-B5A3-F393-E0A9-E50E24DCCA9E" for n in (1, 3, 2)]
BERRY = [
    f"49535343-{tail}"
    for tail in (
        "FE7D-4AE5-8FA9-9FAFD205E455",
        "1E4D-4BD9-BA61-23C647249616",
        "8841-43F4-A8D4-ECBE34729BB3",
    )
]
STANDARD = ["1822", "2A5F", "2A52"]
PROPERTIES = {0x04: "write-without-response", 0x08: "write", 0x10: "notify", 0x20: "indicate"}


def text_of(bumble_uuid):
    return str(uuid.UUID(bytes=bumble_uuid.to_bytes(force_128=True)[::-1]))


class Radio:
    """The two devices, on an event loop in a thread of their own."""

    def __init__(self, uuids, script, idle):
        self.written, self.connections, self._script = b"", 0, script
        self._idle = idle
        self.loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self.loop.run_forever)
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._start(*uuids), self.loop).result(30)

    async def _start(self, service, sending, receiving):
        link = LocalLink()

        def device(address):
            controller = Controller(address, link=link, public_address=address)
            return Device(
                address=Address(address), host=Host(controller, AsyncPipeSink(controller))
            )

        def take(_, data):
            self.written += data

        self.peripheral, self.central = device(ADDRESS), device("F5:F4:F3:F2:F1:F0")
        kinds, value = Characteristic.Properties, CharacteristicValue(write=take)
        self._sending = Characteristic(sending, kinds.NOTIFY, Characteristic.READABLE, b"")
        self._sending.on("subscription", self._subscribed)
        inbox = Characteristic(receiving, kinds.WRITE, Characteristic.WRITEABLE, value)
        self._spot = Characteristic("2A5E", kinds.INDICATE, Characteristic.READABLE, b"")
        more = [self._spot] if service == STANDARD[0] else []
        self.peripheral.add_service(Service(service, [self._sending, *more, inbox]))
        if self._idle:
            silent = Characteristic(self._idle[1], kinds.NOTIFY, Characteristic.READABLE, b"")
            self.peripheral.add_service(Service(self._idle[0], [silent]))
        await self.peripheral.power_on()
        await self.central.power_on()
        listed = AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS
        fields = [
            (AdvertisingData.COMPLETE_LOCAL_NAME, b"Oxi 1"),
            (listed, UUID(service).to_bytes(force_128=True)),
        ]
        await self.peripheral.start_advertising(
            auto_restart=True,
            advertising_data=bytes(AdvertisingData(fields)),
            advertising_interval_min=20,
            advertising_interval_max=20,
        )

    def _subscribed(self, connection, notify, _):
        if notify:
            self.connection, self.connections = connection, self.connections + 1
            self._task = self.loop.create_task(self._script(self))

    async def send(self, data, cut=True):
        """In notifications of 1 to 20 bytes."""
        sizes = np.random.default_rng(0).integers(1, 21, len(data)) if cut else [len(data)]
        for start, end in itertools.pairwise([0, *np.cumsum(sizes)]):
            if start < len(data):
                await self.peripheral.notify_subscribers(self._sending, data[start:end])
                await asyncio.sleep(0)

    async def indicate(self, data):
        """A spot check, once that has been subscribed to as well."""
        while len(self.peripheral.gatt_server.subscribers[self._bearer()]) < 2:
            await asyncio.sleep(0.01)
        await self.peripheral.indicate_subscribers(self._spot, data)

    def _bearer(self):
        return next(iter(self.peripheral.gatt_server.subscribers))

    async def run(self, coroutine):
        """Awaits it from bleak's loop."""
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(coroutine, self.loop))

    def stop(self):
        async def cancel():
            others = asyncio.all_tasks() - {asyncio.current_task()}
            for task in others:
                task.cancel()
            await asyncio.gather(*others, return_exceptions=True)

        asyncio.run_coroutine_threadsafe(cancel(), self.loop).result(30)
        self.loop.call_soon_threadsafe(self.loop.stop)
        self._thread.join()
        self.loop.close()


def here(callback):
    """The callback, to be called from any thread and run in this one's loop."""
    loop = asyncio.get_running_loop()
    return lambda *args: loop.is_closed() or loop.call_soon_threadsafe(callback, *args)


class Scanner(BaseBleakScanner):
    radio = fault = None

    def __init__(self, callback, uuids, *_, **__):
        super().__init__(callback, uuids)

    async def start(self):
        if self.fault:
            raise self.fault
        self._listener = self.radio.central.on("advertisement", here(self._heard))
        await self.radio.run(self.radio.central.start_scanning())

    def _heard(self, advert):
        name = advert.data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
        uuids = advert.data.get(AdvertisingData.COMPLETE_LIST_OF_128_BIT_SERVICE_CLASS_UUIDS) or []
        data = AdvertisementData(name, {}, {}, [*map(text_of, uuids)], None, advert.rssi, ())
        address = advert.address.to_string(False)
        device = self.create_or_update_device(address, address, name, advert.address, data)
        self.call_detection_callbacks(device, data)

    async def stop(self):
        self.radio.central.remove_listener("advertisement", self._listener)
        await self.radio.run(self.radio.central.stop_scanning())


class Client(BaseBleakClient):
    radio, mtu_size, is_connected = None, 23, False
    pair = unpair = stop_notify = None
    read_gatt_char = read_gatt_descriptor = write_gatt_descriptor = None

    def __init__(self, device, **options):
        super().__init__(device, **options)
        self._target = device.details

    async def connect(self, pair, **_):
        self._link = await self.radio.run(self.radio.central.connect(self._target))
        self._link.on("disconnection", here(self._dropped))
        self.is_connected, self.services = True, BleakGATTServiceCollection()
        for found in await self.radio.run(Peer(self._link).discover_services()):
            service = BleakGATTService(found, found.handle, text_of(found.uuid))
            self.services.add_service(service)
            for each in await self.radio.run(found.discover_characteristics()):
                names = [name for bit, name in PROPERTIES.items() if each.properties & bit]
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        each, each.handle, text_of(each.uuid), names, lambda: 20, service
                    )
                )

    def _dropped(self, _):
        self.is_connected = False
        self._disconnected_callback()

    async def disconnect(self):
        if self.is_connected:
            await self.radio.run(self._link.disconnect())

    async def start_notify(self, characteristic, callback, **_):
        await self.radio.run(characteristic.obj.subscribe(here(callback)))

    async def write_gatt_char(self, characteristic, data, response):
        await self.radio.run(characteristic.obj.write_value(data, response))


@pytest.fixture(autouse=True)
def backend(monkeypatch):
    """No test may reach this computer's own Bluetooth."""
    named = hasattr(bleak.BleakClient, "backend_id")  # since bleak 2
    scanner, client = ((kind, "bumble") if named else kind for kind in (Scanner, Client))
    monkeypatch.setattr(bleak, "get_platform_scanner_backend_type", lambda: scanner)
    monkeypatch.setattr(bleak, "get_platform_client_backend_type", lambda: client)
    yield
    assert "pulseox-bluetooth" not in [thread.name for thread in threading.enumerate()]


@pytest.fixture
def peripheral(monkeypatch):
    radios = []

    def start(uuids, script=None, idle=None):
        radios.append(Radio(uuids, script, idle))
        for backend in Scanner, Client:
            monkeypatch.setattr(backend, "radio", radios[-1])
        return radios[-1]

    yield start
    for radio in radios:
        radio.stop()


@pytest.mark.parametrize("uuids", [UART, [UART[0], UART[2], UART[1]]], ids=["usual", "swapped"])
def test_a_sketch_on_the_uart_service_gets_its_key(peripheral, tmp_path, uuids):
    async def script(radio):
        await radio.send(b"Press any key to start conversion\r\n")
        while not radio.written:
            await asyncio.sleep(0.01)
        await radio.send(arduino.encode(LIGHT.red, LIGHT.ir, style="equals"))

    radio = peripheral(uuids, script)
    got = list(pulseox.live.readings("ble:oxi 1", fs=25, duration=12, record=tmp_path / "a.csv"))
    assert repr(got) == repr(list(pulseox.analyze(LIGHT.red, LIGHT.ir, 25)))
    assert_array_equal(pulseox.read(tmp_path / "a.csv").red, LIGHT.red)
    assert len(radio.written) == 1
    assert not radio.central.connections


def test_a_dropped_link_is_made_again_and_its_gap_is_missing(peripheral, tmp_path):
    frames = protocentral.encode(LIGHT.red, LIGHT.ir)

    async def script(radio):
        await radio.send(frames[:1709] if radio.connections == 1 else frames[1700:])
        if radio.connections == 1:
            await asyncio.sleep(0.2)
            await radio.connection.disconnect()

    radio = peripheral(UART, script)
    options = {"protocol": "protocentral", "fs": 25, "duration": 12, "record": tmp_path / "a.csv"}
    with pytest.warns(UserWarning) as told:
        list(pulseox.live.readings(f"ble:{ADDRESS.lower()}", **options))
    assert ["dropped" in str(each.message) for each in told] == [True, False]
    ir = pulseox.read(tmp_path / "a.csv").ir
    gap = np.flatnonzero(np.isnan(ir))
    assert gap.size > 10 and gap[0] == 100 and (np.diff(gap) == 1).all()
    assert_array_equal(np.delete(ir, gap), LIGHT.ir[: ir.size - gap.size])
    assert (radio.connections, radio.written) == (2, b"")


def test_a_berrymed_needs_no_option(peripheral, capsys):
    light = pulseox.simulate(10, 100, pulse_rate=66, variability=0).ir
    wave = np.interp(-light, [-light.max(), -light.min()], [5, 95])
    peripheral(BERRY, lambda radio: radio.send(berrymed.encode(wave, spo2=93, pulse_rate=99)))
    assert main(["monitor", "ble:Oxi 1", "--duration", "10"]) == 0
    assert "0:00:10  SpO2  93 % (device)  pulse  66" in capsys.readouterr().out


def test_the_standard_service_is_shown_and_recorded(peripheral, tmp_path, capsys):
    async def script(radio):
        while True:
            await radio.send(bytes.fromhex("00 CF F3 48 00"), cut=False)
            await asyncio.sleep(0.3)

    peripheral(STANDARD, script)
    path = tmp_path / "a.csv"
    assert main(["monitor", "ble:Oxi 1", "--duration", "2", "--record", str(path)]) == 0
    assert "0:00:02  SpO2  98 % (device)  pulse  72" in capsys.readouterr().out
    trend = pulseox.read(path).trend
    assert_array_equal([trend.spo2, trend.pulse_rate], [[97.5] * 2, [72] * 2])


def spot_check(spo2, day, state=None, flags=0):
    status = b"" if state is None else struct.pack("<H", state)
    head = struct.pack("<BHH", 1 | 2 * bool(status) | flags, spo2, 66)
    return head + struct.pack("<H5B", 2024, 3, day, 7, 30, 5) + status


def test_spot_checks_are_heard_too_and_stored_ones_keep_their_times(peripheral, tmp_path):
    async def script(radio):
        await radio.send(bytes.fromhex("00 CF F3 48 00"), cut=False)
        while not spo2:
            await asyncio.sleep(0.01)
        stored, no_clock = 1 << 9, 1 << 4
        await radio.indicate(spot_check(81, 1, stored))
        await radio.indicate(spot_check(82, 2))  # too old to be live
        await radio.indicate(spot_check(83, 3, stored, no_clock))
        while True:
            await radio.indicate(bytes.fromhex("00 5F00 4200"))
            await asyncio.sleep(0.3)

    spo2 = []
    peripheral(STANDARD, script)
    with pytest.warns(UserWarning, match="stored spot check") as told:
        for reading in pulseox.live.readings("ble:Oxi 1", record=tmp_path / "a.csv"):
            spo2.append(reading.spo2)
            if reading.spo2 == 95:
                break
    assert set(spo2) == {97.5, 95} and "2024-03-01 07:30:05: SpO2 81 %" in str(told[0].message)
    assert (tmp_path / "a-spot-checks.csv").read_text() == SPOT_CHECKS.read_text()


def test_a_version_1_file_of_spot_checks_opens():
    trend = pulseox.read(SPOT_CHECKS).trend
    assert trend.spo2[np.isfinite(trend.spo2)].tolist() == [81, 82]
    assert trend.clock.isoformat() == "2024-03-01T07:30:05"


@pytest.mark.parametrize("idle", [UART, BERRY], ids=["Nordic", "BerryMed"])
@pytest.mark.parametrize("delay", [0, 1])
def test_an_idle_service_does_not_win(peripheral, monkeypatch, idle, delay):
    async def script(radio):
        await asyncio.sleep(delay)
        await radio.send(bytes.fromhex("00 CF F3 48 00"), cut=False)

    monkeypatch.setattr(bluetooth, "_CHOOSING_SECONDS", 0.3)
    peripheral(STANDARD, script, idle)
    assert [each.spo2 for each in pulseox.live.readings("ble:Oxi 1", duration=1)] == [97.5]


def test_a_sketch_beside_an_idle_service_loses_no_sample(peripheral):
    peripheral(
        UART, lambda radio: radio.send(arduino.encode(LIGHT.red, LIGHT.ir, style="equals")), BERRY
    )
    got = list(pulseox.live.readings("ble:Oxi 1", fs=25, duration=12))
    assert repr(got) == repr(list(pulseox.analyze(LIGHT.red, LIGHT.ir, 25)))


def test_a_berrymed_that_sends_a_frame_a_second_gives_its_own_readings(peripheral, tmp_path):
    def frame(count, flags=0):
        data = bytes([0xFF, 0xAA, count, flags, 93, 0, 61, *bytes(5), 40, *bytes(5), 1])
        return data + bytes([sum(data) % 256])

    frames = frame(0), frame(1), frame(3), frame(4, 2), frame(5, 4), frame(6)
    peripheral(BERRY, lambda radio: radio.send(b"".join(frames)))
    with pytest.warns(UserWarning, match="missing"):
        got = list(pulseox.live.readings("ble:Oxi 1", duration=7, record=tmp_path / "a.csv"))
    causes = [Status.MISSING_SAMPLES, Status.OK, Status.NO_FINGER, Status.NO_PULSE]
    assert [each.status for each in got] == [0, 0, *causes, 0]
    assert (got[-1].time, got[-1].spo2, got[-1].pulse_rate) == (7, 93, 61)
    assert pulseox.read(tmp_path / "a.csv").trend.pulse_rate[-1] == 61


def test_what_is_near_is_listed(peripheral, monkeypatch, capsys):
    peripheral(BERRY)
    monkeypatch.setattr(bluetooth, "SCAN_SECONDS", 0.7)
    assert main(["monitor", "ble:"]) == 0
    address, _, _, *rest = capsys.readouterr().out.split()
    assert (address, rest) == (f"ble:{ADDRESS}", ["Oxi", "1", "BerryMed"])
    assert main(["monitor", "ble:Another"]) == 1
    assert "no Bluetooth LE device Another is near (found: Oxi 1)" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("uuids", "options", "words"),
    [
        (["180D", "2A37", "2A39"], {}, "none of the services"),
        (STANDARD, {"protocol": "berrymed"}, "can be read: BerryMed, Nordic UART$"),
        (STANDARD, {"fs": 100}, "takes no rate"),
    ],
)
def test_a_device_that_does_not_suit_is_let_go(peripheral, uuids, options, words):
    radio = peripheral(uuids, lambda radio: asyncio.sleep(0))
    with pytest.raises(ValueError, match=words):
        next(pulseox.live.readings("ble:Oxi 1", **options))
    assert not radio.central.connections


@pytest.mark.parametrize("source", ["ble:", "ble:Oxi 1"])
@pytest.mark.parametrize(
    "fault", [BleakError("No Bluetooth adapters found."), FileNotFoundError(2, "No such file")]
)
def test_no_adapter(monkeypatch, capsys, source, fault):
    monkeypatch.setattr(Scanner, "fault", fault)
    assert main(["monitor", source]) == 1
    assert "error: Bluetooth is not available (No " in capsys.readouterr().err


def test_without_bleak_the_extra_is_named(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "bleak", None)
    assert main(["monitor", "ble:Oxi 1"]) == 1
    assert "[ble]" in capsys.readouterr().err


def test_sfloat():
    assert [sfloat(word) for word in (0xF3CF, 0x0048, 0x1FFF, 0xE07B)] == [97.5, 72, -10, 1.23]
    assert np.isnan([sfloat(word) for word in range(0x07FE, 0x0803)]).all()


def measurement(state=0, sensor=0):
    pairs = struct.pack("<6H", 96, 70, 1, 2, 3, 4)
    return b"\x1f" + pairs + struct.pack("<H", state) + sensor.to_bytes(3, "little") + b"\x19\xf0"


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (measurement(1 << 5), (96, 70, 2.5, 0)),
        (measurement(sensor=1 << 5), (96, 70, 2.5, Status.LOW_PERFUSION)),
        (measurement(sensor=1 << 11), (NAN, NAN, NAN, Status.NO_FINGER)),
        (measurement(1 << 6), (NAN, NAN, NAN, Status.WARMING_UP)),
        (measurement(1 << 10), (NAN, NAN, NAN, Status.NO_PULSE)),
        (measurement(1 << 15), (NAN, NAN, NAN, Status.NO_PULSE)),
        (bytes.fromhex("00 FF07 4800"), (NAN, 72, NAN, 0)),
    ],
)
def test_a_measurement_that_the_device_disowns_is_not_shown(data, expected):
    assert_array_equal(parse(data), expected)
    assert all(parse(data[:size]) is None for size in range(len(data)))


def test_a_spot_check_has_its_own_fields():
    data = b"\x09\x60\x00\x46\x00" + bytes(7) + b"\x19\xf0"
    assert parse(data, spot_check=True) == (96, 70, 2.5, 0)


@pytest.mark.fuzz
def test_any_notification_gives_possible_values_or_none(fuzz_scale):
    rng = np.random.default_rng(0)
    parsed = [parse(rng.bytes(rng.integers(24))) for _ in range(3000 * fuzz_scale)]
    spo2 = np.array([each.spo2 for each in parsed if each])
    assert 1 < np.nanmin(spo2) <= np.nanmax(spo2) <= 100


def test_the_standard_services_gaps_keep_their_length():
    class Port:
        now, data = 0.0, b""

        def read(self):
            if self.data is None:
                raise ConnectionError
            return self.data

    port, spo2, links = Port(), [], []
    source = OximeterService("", port, clock=lambda: port.now)
    for seconds, port.data in (
        (3, b""),
        (5, measurement()),
        (10, b""),
        (2, measurement()),
        (3, None),
    ):
        for _ in range(4 * seconds):
            port.now += 0.25
            batch = source.read()
            spo2 += batch.own["spo2"].tolist()
        links.append(batch.link)
    assert links == [Link.WAITING, Link.LIVE, Link.SILENT, Link.LIVE, Link.LOST]
    assert_array_equal(spo2, [96] * 9 + [NAN] * 6 + [96] * 2 + [NAN] * 3)
