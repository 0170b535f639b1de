// The audio thread's part: it hands the source's samples to the page, and plays what comes back.
const sendSeconds = 0.02, leadSeconds = 0.12, mostSeconds = 0.5, fadeSeconds = 0.005;

registerProcessor("exchange", class extends AudioWorkletProcessor {
  outgoing = new Float32Array(Math.round(sendSeconds * sampleRate));
  filled = 0;
  ring = new Float32Array(Math.round(mostSeconds * sampleRate));
  written = 0;
  read = 0;
  starved = true;
  gain = 0;
  last = 0;

  constructor() {
    super();
    this.port.onmessage = ({ data }) => {
      for (const x of data) this.ring[this.written++ % this.ring.length] = x;
      // After a stall, the backlog would stay as delay for ever.
      if (this.written - this.read > this.ring.length) this.read = this.written - Math.round(leadSeconds * sampleRate);
    };
  }

  process([[input]], [[output]]) {
    const fade = 1 / (fadeSeconds * sampleRate);
    for (let i = 0; i < output.length; i++) {
      this.outgoing[this.filled++] = input?.[i] ?? 0;
      if (this.filled === this.outgoing.length) {
        this.port.postMessage(this.outgoing);
        this.filled = 0;
      }
      // A gap fades out and in, so that it makes no click.
      const held = this.written - this.read;
      this.starved = held === 0 || (this.starved && held < leadSeconds * sampleRate);
      if (!this.starved) this.last = this.ring[this.read++ % this.ring.length];
      this.gain = Math.min(Math.max(this.gain + (this.starved ? -fade : fade), 0), 1);
      output[i] = this.gain * this.last;
    }
    return true;
  }
});
