// A pack's IRs, which come by way of scripts: a page on a disk may not read the files beside it.
// deno-lint-ignore-file no-unused-vars

async function memberOf(row) {
  const script = Object.assign(document.createElement("script"), { src: row.dataset.script });
  await new Promise((onload, reject) => {
    const onerror = () =>
      reject(new Error(`${row.dataset.script} is missing. Run the pack again.`));
    document.head.append(Object.assign(script, { onload, onerror }));
  }).finally(() => script.remove());
  const wav = Uint8Array.from(atob(script.member.wav), (character) => character.charCodeAt(0));
  return { ...script.member, wav, name: row.dataset.file };
}

/** Plays the audio through a member at the level and mix of an audition, with all of its tail. */
async function auditioned(context, audio, { wav, rate, gain, mix, downmix }) {
  let buffer = await context.decodeAudioData(wav.buffer);
  if (downmix) {
    const whole = buffer;
    buffer = context.createBuffer(2, whole.length, whole.sampleRate);
    downmix.forEach((gains, side) => {
      const sum = buffer.getChannelData(side);
      gains.forEach((share, channel) =>
        whole.getChannelData(channel).forEach((sample, frame) => (sum[frame] += share * sample))
      );
    });
  }
  const stereo = { channelCount: 2, channelCountMode: "explicit" };
  const angle = mix * Math.PI / 2;
  const source = new AudioBufferSourceNode(context, { buffer: audio });
  const output = new GainNode(context);
  // Resampling keeps the samples' level, so it changes a response's gain.
  const wet = new GainNode(context, { gain: Math.sin(angle) * gain * rate / context.sampleRate });
  source.connect(new ConvolverNode(context, { ...stereo, buffer, disableNormalization: true }))
    .connect(wet).connect(output);
  source.connect(new GainNode(context, { gain: Math.cos(angle) })).connect(output);
  source.start();
  return { output, seconds: audio.duration + buffer.duration };
}

/** A zip file with no compression, which would gain little on audio. */
function zipped(members) {
  const [UTF8, FIRST_DAY] = [0x800, 0x21];
  const shorts = (...values) => Uint16Array.from(values);
  const longs = (...values) => Uint32Array.from(values);
  const [files, directory] = [[], []];
  let offset = 0;
  for (const { name, wav, crc } of members) {
    const path = new TextEncoder().encode(name);
    const facts = [shorts(20, UTF8, 0, 0, FIRST_DAY), longs(crc, wav.length, wav.length)];
    facts.push(shorts(path.length, 0));
    const file = new Blob([longs(0x04034b50), ...facts, path, wav]);
    directory.push(
      longs(0x02014b50),
      shorts(20),
      ...facts,
      shorts(0, 0, 0),
      longs(0, offset),
      path,
    );
    files.push(file);
    offset += file.size;
  }
  if (offset >= 2 ** 32) throw new Error("That is over 4 GB. Pick fewer, or copy their names.");
  const [count, { size }] = [members.length, new Blob(directory)];
  const end = [longs(0x06054b50), shorts(0, 0, count, count), longs(size, offset), shorts(0)];
  return new Blob([...files, ...directory, ...end]);
}
