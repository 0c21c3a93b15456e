"""All that the page uses of NiceGUI beyond its public interface. pyproject.toml bounds it."""

import json

from nicegui import Client

# For the page's own scripts, which call nothing of NiceGUI but these.
SCRIPT = """<script>
window.circiso = {
  connected: () => Boolean(window.socket?.connected),
  ready: () => Boolean(window.did_handshake),
  emit: (name, value) => emitEvent(name, value),
  chartOf: (element) => getElement(element).chart,
};
addEventListener("load", () => window.socket?.io.reconnectionDelayMax(1000));
</script>"""


def style(lost_link_title: str, lost_link_advice: str) -> str:
    """Fills the window with the content, and with our words once the link is lost."""
    title, advice = (
        json.dumps(words, ensure_ascii=False) for words in (lost_link_title, lost_link_advice)
    )
    return f"""<style>
.nicegui-content {{ display: flex; flex-direction: column; align-items: stretch; padding: 0;
  gap: 0; }}
#popup {{ inset: 0; margin: 0; border: 0; border-radius: 0; align-items: center;
  justify-content: center; padding: 0 15vw; background: #263238; color: white;
  text-align: center; pointer-events: auto; transition: none; }}
#popup > span {{ display: none; }}
#popup::before {{ content: {title}; font-size: 56px; font-weight: 700; color: #ffe600; }}
#popup::after {{ content: {advice}; font-size: 28px; }}
</style>"""


def drop_tabs() -> None:
    """Before NiceGUI cancels their tasks. Python 3.11's `wait_for` loses a cancellation that meets
    an update of the page, and the exit would then take two more seconds and print an error."""
    for client in list(Client.instances.values()):
        client.delete()
