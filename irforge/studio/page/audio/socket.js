// A worker that holds the engine's socket, so that a busy page cannot hold up the sound. Blocks go
// to the player, and words to the page.

const CHECK_MS = 1000;
const PATIENCE = 8; // Checks, and not seconds, which a machine that sleeps would run through.

onmessage = ({ data: { url, player } }) => {
  const socket = Object.assign(new WebSocket(url), { binaryType: "arraybuffer" });
  let silence = 0;

  /** @param {MessageEvent} message */
  const send = ({ data }) => socket.send(JSON.stringify(data));
  onmessage = send;
  socket.onopen = () => {
    player.onmessage = send;
    postMessage({ isOpen: true });
  };
  socket.onmessage = ({ data }) => {
    silence = 0;
    if (typeof data === "string") postMessage({ report: JSON.parse(data) });
    else player.postMessage(data, [data]);
  };
  socket.onclose = () => postMessage({ isLost: true });
  setInterval(() => ++silence > PATIENCE && postMessage({ isLost: true }), CHECK_MS);
};
