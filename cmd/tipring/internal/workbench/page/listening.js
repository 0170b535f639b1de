// Sound goes from the page through the circuit and back, at the sound card's own pace.
import { byId, make, socketTo } from "./dom.js";

let playing = null; // { context, socket, drive, exchange, source, microphone, hearing }

function offer(select, names) {
  if (names.join() !== [...select.options].map(option => option.value).join()) select.replaceChildren(...names.map(value => make("option", { value }, value)));
}

export function follow({ routes, corners, pinned }) {
  offer(byId("route"), routes.map(route => route.name));
  offer(byId("corner"), corners);
  byId("corner").hidden = !corners[0];
  byId("side").disabled = !pinned;
  if (!pinned) byId("side").ariaPressed = "false";
  tune();
}

// tune says which side and route to play. The server follows the circuit by itself.
function tune() {
  const tuning = { pinned: byId("side").ariaPressed === "true", route: byId("route").selectedIndex, corner: byId("corner").value };
  if (playing?.socket?.readyState === WebSocket.OPEN) playing.socket.send(JSON.stringify(tuning));
}

// tell says how the sound stands now, or else why it did not start.
function tell(failure) {
  byId("driving").hidden = !playing;
  const { silent, limiting } = playing?.hearing ?? {};
  byId("heard").textContent = failure || silent ? `No sound: ${failure || silent}`
    : limiting ? `Clipping: ${limiting}`
    : playing?.microphone ? "Wear headphones, or the loudspeaker will feed the microphone." : "";
}

const driveGain = () => 10 ** (byId("drive").value / 20);

async function start() {
  const now = (playing = { context: new AudioContext() });
  byId("play").ariaPressed = "true";
  byId("play").textContent = "Stop";
  tell();
  await now.context.audioWorklet.addModule("exchange.js");
  if (playing !== now) return;
  now.exchange = new AudioWorkletNode(now.context, "exchange", { channelCount: 1, channelCountMode: "explicit", outputChannelCount: [1] });
  now.drive = new GainNode(now.context, { gain: driveGain() });
  now.drive.connect(now.exchange).connect(now.context.destination);
  const socket = (now.socket = Object.assign(socketTo("listen?rate=" + now.context.sampleRate), { binaryType: "arraybuffer" }));
  now.exchange.port.onmessage = ({ data }) => socket.readyState === WebSocket.OPEN && socket.bufferedAmount < 1e6 && socket.send(data);
  socket.onopen = tune;
  socket.onclose = () => playing === now && stop();
  socket.onmessage = ({ data }) => {
    if (typeof data === "string") return (now.hearing = JSON.parse(data)), tell();
    const samples = new Float32Array(data), peak = samples.reduce((most, x) => Math.max(most, Math.abs(x)), 1e-3);
    byId("level").value = Math.max(20 * Math.log10(peak), byId("level").value - 1);
    now.exchange.port.postMessage(samples);
  };
  await connectSource(now);
}

function dropSource(now) {
  now.source?.disconnect();
  now.microphone?.getTracks().forEach(track => track.stop());
}

async function connectSource(now) {
  const { context } = now, kind = byId("sound").value;
  let source, microphone;
  if (kind === "microphone") {
    if (!navigator.mediaDevices) throw new Error("The browser allows the microphone only on 127.0.0.1 or localhost.");
    microphone = await navigator.mediaDevices.getUserMedia({ audio: { echoCancellation: false, noiseSuppression: false, autoGainControl: false } });
    source = context.createMediaStreamSource(microphone);
  } else {
    const buffer = kind === "file" ? await context.decodeAudioData(await byId("file").files[0].arrayBuffer()) : await speech(context);
    source = new AudioBufferSourceNode(context, { buffer, loop: true });
    source.start();
  }
  dropSource(now);
  Object.assign(now, { source, microphone });
  if (playing === now) source.connect(now.drive), tell();
  else dropSource(now);
}

// speech is followed by a pause, in which its echo is heard alone.
async function speech(context) {
  const { sampleRate } = context, samples = new Float32Array(await (await fetch("speech?rate=" + sampleRate)).arrayBuffer());
  const buffer = new AudioBuffer({ length: samples.length + 1.5 * sampleRate, sampleRate });
  buffer.copyToChannel(samples, 0);
  return buffer;
}

function stop() {
  const was = playing;
  playing = null;
  dropSource(was);
  was.socket?.close();
  was.context.close();
  Object.assign(byId("play"), { ariaPressed: "false", textContent: "Listen" });
  byId("level").value = -60;
  tell();
}

function fail(error) {
  if (playing) stop();
  tell(error.message);
}

const changeSource = () => playing?.exchange && connectSource(playing).catch(fail);

byId("play").onclick = () => (playing ? stop() : start().catch(fail));
byId("route").onchange = byId("corner").onchange = tune;
byId("drive").oninput = () => {
  byId("driving").lastChild.textContent = `${byId("drive").value} dB`;
  playing?.drive?.gain.setTargetAtTime(driveGain(), playing.context.currentTime, 0.01);
};
byId("side").onclick = () => {
  byId("side").ariaPressed = byId("side").ariaPressed !== "true";
  tune();
};
byId("sound").onchange = () => (byId("sound").value === "file" ? byId("file").click() : changeSource());
byId("file").onchange = changeSource;
byId("file").oncancel = () => {
  if (byId("file").files.length === 0) byId("sound").value = "speech";
  changeSource();
};
