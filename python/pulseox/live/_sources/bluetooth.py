"""A Bluetooth LE device as a port. bleak runs in a thread with an event loop of its own."""

from __future__ import annotations

import asyncio
import concurrent.futures
import contextlib
import functools
import queue
import threading
from collections.abc import Iterator
from typing import Any, NamedTuple

from pulseox._util.extras import needs
from pulseox.live._sources.source import TICK

SCAN_SECONDS = 5.0
"""For a list of what is near. One device is looked for twice as long."""
_RETRY_SECONDS = 0.5
_CLOSING_SECONDS = 3.0
_CHOOSING_SECONDS = 3.0  # for the best of several services to show that it is not idle
_SMALLEST_PAYLOAD = 20  # bytes in a write, before a larger MTU has been agreed
_LOST = "The Bluetooth link has dropped. Bring the device near, and the monitor will reconnect."


class Service(NamedTuple):
    """A GATT service that we can read.

    Attributes:
        protocol: The usual one on it; None if it carries readings, not a stream of bytes.
        sending: The characteristics that it may send on; if none is given, its first that does.
    """

    title: str
    uuid: str
    protocol: str | None
    sending: tuple[str, ...] = ()


def _standard(number: int) -> str:
    return f"{number:08x}-0000-1000-8000-00805f9b34fb"


CONTINUOUS, SPOT_CHECK = _standard(0x2A5F), _standard(0x2A5E)
# Those with a waveform come first.
SERVICES = (
    Service(
        "BerryMed",
        "49535343-fe7d-4ae5-8fa9-9fafd205e455",
        "berrymed",
        ("49535343-1e4d-4bd9-ba61-23c647249616",),
    ),
    # Firmware disagrees on which of its two is which, so their properties decide.
    Service("Nordic UART", "6e400001-b5a3-f393-e0a9-e50e24dcca9e", "arduino"),
    Service("Pulse Oximeter Service", _standard(0x1822), None, (CONTINUOUS, SPOT_CHECK)),
)


class _Offer(NamedTuple):
    """A service as one device has it: bleak's characteristics to listen to, and to write to."""

    service: Service
    sending: list[Any]
    receiving: Any


class Nearby(NamedTuple):
    """A device that advertises, with its signal strength in dBm and the services that we read."""

    address: str
    name: str
    strength: int
    services: tuple[str, ...]


def _bleak() -> Any:
    with needs("ble", "Bluetooth LE"):
        import bleak
    return bleak


@contextlib.contextmanager
def _adapter() -> Iterator[None]:
    """Wraps a scan. Each system has its own errors for an adapter that is absent or off."""
    try:
        yield
    except Exception as error:
        cause = getattr(error, "strerror", None) or next(iter(error.args), type(error).__name__)
        raise OSError(
            f"Bluetooth is not available ({str(cause).rstrip('.')}). Check that this computer has "
            "an adapter, that it is switched on, and that this program may use it"
        ) from error


def _listed(found: Any) -> list[Nearby]:
    listed = [
        Nearby(
            device.address,
            advert.local_name or device.name or "",
            advert.rssi,
            tuple(each.title for each in SERVICES if each.uuid in advert.service_uuids),
        )
        for device, advert in found
    ]
    return sorted(listed, key=lambda each: (not each.services, -each.strength))


def nearby() -> list[Nearby]:
    """Scans. Devices with a service that we read come first, and then the nearest."""
    scanner = _bleak().BleakScanner
    with _adapter():
        return _listed(asyncio.run(scanner.discover(SCAN_SECONDS, return_adv=True)).values())


class BluetoothPort:
    """Connects as it is made, and again whenever the link drops. A read is one notification.

    Args:
        wanted: The device's name or address, in any case.
        as_bytes: Whether only a service that carries a stream of bytes will do.

    Attributes:
        service: The one in use: the best that sends anything.
        characteristic: The UUID that the last read came from.
    """

    service: Service
    characteristic = ""

    def __init__(self, wanted: str, *, as_bytes: bool = False) -> None:
        self._bleak, self._wanted = _bleak(), wanted
        self._services = [each for each in SERVICES if each.protocol or not as_bytes]
        # A characteristic and its notification; None is a drop.
        self._received: queue.SimpleQueue[tuple[str, bytes] | None] = queue.SimpleQueue()
        self._connected = False
        self._opened: concurrent.futures.Future[None] = concurrent.futures.Future()
        self._outgoing: asyncio.Queue[bytes | None] = asyncio.Queue()  # None ends a connection
        self._loop = asyncio.new_event_loop()
        self._task = self._loop.create_task(self._keep_connected())
        self._thread = threading.Thread(target=self._run, name="pulseox-bluetooth", daemon=True)
        self._thread.start()
        try:
            while not concurrent.futures.wait([self._opened], TICK).done:
                pass  # on Windows, Ctrl-C cannot break a wait without a limit
            self._opened.result()
        except BaseException:
            self.close()
            raise

    def _run(self) -> None:
        with contextlib.closing(self._loop):
            with contextlib.suppress(asyncio.CancelledError):
                self._loop.run_until_complete(self._task)
            self._loop.run_until_complete(asyncio.sleep(0))  # for bleak's generators to be let go
            self._loop.run_until_complete(self._loop.shutdown_asyncgens())

    async def _keep_connected(self) -> None:
        while True:
            try:
                await self._converse(await self._find())
            except Exception as error:
                if not self._opened.done():
                    return self._opened.set_exception(error)
            await asyncio.sleep(_RETRY_SECONDS)

    async def _find(self) -> Any:
        seen = {}

        def matches(device: Any, advert: Any) -> bool:
            seen[device.address] = device, advert
            names = device.address, advert.local_name or device.name or ""
            return self._wanted.casefold() in (name.casefold() for name in names)

        with _adapter():
            device = await self._bleak.BleakScanner.find_device_by_filter(matches, 2 * SCAN_SECONDS)
        if device is None:
            near = ", ".join(each.name or each.address for each in _listed(seen.values())[:8])
            raise ValueError(
                f"no Bluetooth LE device {self._wanted} is near (found: {near or 'none'}). Switch "
                "it on, and disconnect it from any phone, since it may then stop advertising"
            )
        return device

    async def _converse(self, device: Any) -> None:
        """One connection, from start to end."""
        outgoing = self._outgoing = asyncio.Queue()
        client = self._bleak.BleakClient(device, lambda _: outgoing.put_nowait(None))
        try:
            receiving = await self._subscribe(client)
            # Another device of the same name is another person's.
            self._wanted, self._services = device.address, [self.service]
            self._connected = True
            if not self._opened.done():
                self._opened.set_result(None)
            while (data := await outgoing.get()) is not None:
                for at in range(0, len(data) if receiving else 0, _SMALLEST_PAYLOAD):
                    part = data[at : at + _SMALLEST_PAYLOAD]
                    await client.write_gatt_char(receiving, part, "write" in receiving.properties)
        finally:
            self._connected = False
            self._received.put(None)
            with contextlib.suppress(Exception):
                await asyncio.wait_for(client.disconnect(), _CLOSING_SECONDS)

    async def _subscribe(self, client: Any) -> Any:
        """Connects, and starts the notifications. Returns the characteristic to write to."""
        try:
            await client.connect()
            if offers := list(self._offers(client.services)):
                return (await self._listen(client, offers)).receiving
        except Exception as error:
            raise OSError(
                f"cannot connect to {self._wanted} ({str(error) or 'it does not answer'}). Bring "
                "it nearer; and if it needs pairing, pair it in the system's settings"
            ) from error
        titles = ", ".join(each.title for each in self._services)
        raise ValueError(f"{self._wanted} has none of the services that can be read: {titles}")

    def _offers(self, offered: Any) -> Iterator[_Offer]:
        for service in self._services:
            its = [c for each in offered if each.uuid == service.uuid for c in each.characteristics]
            sending = [c for c in its if {"notify", "indicate"} & set(c.properties)]
            writable = [c for c in its if {"write", "write-without-response"} & set(c.properties)]
            writable.sort(key=lambda c: c in sending)
            if service.sending:
                sending = [c for c in sending if c.uuid in service.sending]
            if sending:
                yield _Offer(
                    service, sending if service.sending else sending[:1], next(iter(writable), None)
                )

    async def _listen(self, client: Any, offers: list[_Offer]) -> _Offer:
        """Listens to all, until it is clear which has the data. Nothing of that is lost."""
        early: dict[Service, list[tuple[str, bytes]]] = {offer.service: [] for offer in offers}
        best_has_sent = asyncio.Event()
        chosen: _Offer | None = None

        def take(offer: _Offer, characteristic: Any, data: bytearray) -> None:
            if chosen is None:
                early[offer.service].append((characteristic.uuid, bytes(data)))
                if offer is offers[0]:
                    best_has_sent.set()
            elif offer is chosen:
                self._received.put((characteristic.uuid, bytes(data)))

        for offer in offers:
            for characteristic in offer.sending:
                await client.start_notify(characteristic, functools.partial(take, offer))
        if len(offers) > 1:
            with contextlib.suppress(asyncio.TimeoutError):
                await asyncio.wait_for(best_has_sent.wait(), _CHOOSING_SECONDS)
        heard = [offer for offer in offers if early[offer.service]]
        # One that carries readings is rightly silent until there is a finger.
        patient = [offer for offer in offers if offer.service.protocol is None]
        chosen = (heard or patient or offers)[0]
        self.service = chosen.service
        for notification in early[self.service]:
            self._received.put(notification)
        return chosen

    def read(self) -> bytes:
        try:
            notification = self._received.get(timeout=TICK)
        except queue.Empty:
            notification = ("", b"") if self._connected else None
        if notification is None:
            raise ConnectionError(_LOST)
        self.characteristic, data = notification
        return data

    def write(self, data: bytes) -> None:
        if data and self._connected:
            self._loop.call_soon_threadsafe(self._outgoing.put_nowait, data)

    def close(self) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has ended already
            # A moment's delay lets a last command go out.
            self._loop.call_soon_threadsafe(
                lambda: self._loop.call_later(5 * TICK, self._task.cancel)
            )
        self._thread.join(2 * _CLOSING_SECONDS)
