"""A visitor who speaks Streamlit's websocket protocol directly, with no browser."""

import time
from typing import Any

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection


class SocketSession:
    """`heard` keeps every byte that the server sent, and `waits` each click's seconds."""

    def __init__(self, connection: ClientConnection) -> None:
        self.connection = connection
        self.query, self.page = "", ""
        self.pages: dict[str, str] = {}
        self.widgets: dict[str, str] = {}
        self.heard: list[bytes] = []
        self.errors: list[str] = []
        self.waits: list[float] = []

    async def run(self, label: str | None = None, **value: Any) -> None:
        """Redraw the page, with one widget changed, and wait until the script has finished."""
        request = BackMsg()
        state = request.rerun_script
        state.query_string, state.page_script_hash = self.query, self.page
        if label:
            state.widget_states.widgets.add(id=self.widgets[label], **value)
        start = time.perf_counter()
        await self.connection.send(request.SerializeToString())
        while not self._take(await self.connection.recv(decode=False)):
            pass
        self.waits.append(time.perf_counter() - start)

    async def press(self, label: str) -> None:
        await self.run(label, trigger_value=True)

    async def visit(self, title: str) -> None:
        self.page = self.pages[title]
        await self.run()

    def _take(self, sent: bytes) -> bool:
        self.heard.append(sent)
        message = ForwardMsg.FromString(sent)
        kind = message.WhichOneof("type")
        if kind == "new_session":
            self.widgets = {}
        elif kind == "navigation":
            self.page = message.navigation.page_script_hash
            self.pages = {p.page_name: p.page_script_hash for p in message.navigation.app_pages}
        elif kind == "page_info_changed":
            self.query = message.page_info_changed.query_string
        elif kind == "delta" and (name := message.delta.new_element.WhichOneof("type")):
            element = getattr(message.delta.new_element, name)
            # The review's verdict is red too, but unlike an error it has an icon.
            red = name == "alert" and element.format == Alert.ERROR and not element.icon
            if name == "exception" or red:
                self.errors.append(str(element))
            elif name in ("button", "text_input") and not element.disabled:
                self.widgets[element.label] = element.id
        finished = message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
        return kind == "script_finished" and finished
