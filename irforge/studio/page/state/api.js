// Calls to the studio's server.

const UPLOAD_LIMIT_MB = 200;

export class Refusal extends Error {
  constructor({ error, key }) {
    super(error);
    this.key = key ?? "";
  }
}

async function post(route, body) {
  const response = await fetch(`api/${route}`, { method: "POST", body }).catch(() => {
    throw new Refusal({
      error: "The studio has stopped. Copy the recipe's text, and start it again.",
    });
  });
  if (response.status >= 500) {
    throw new Refusal({ error: "irforge hit a fault. Its terminal has the details." });
  }
  if (response.headers.get("content-type") === "application/octet-stream") {
    const bytes = await response.arrayBuffer();
    const start = 4 + new DataView(bytes).getUint32(0, true);
    return { ...JSON.parse(new TextDecoder().decode(bytes.slice(4, start))), bytes, start };
  }
  const answer = await response.json();
  if (answer.error) throw new Refusal(answer);
  return answer;
}

export const call = (action, request = {}) => post(action, JSON.stringify(request));

/** Returns the name under which the studio keeps the file. */
export async function upload(file) {
  if (file.size > UPLOAD_LIMIT_MB * 1e6) {
    throw new Refusal({ error: `${file.name} is over ${UPLOAD_LIMIT_MB} MB, the studio's limit.` });
  }
  return (await post(`upload?name=${encodeURIComponent(file.name)}`, file)).name;
}

export function audioBuffer({ bytes, start, channels, frames }) {
  const buffer = new AudioBuffer({ numberOfChannels: channels, length: frames, sampleRate: 48000 });
  for (let channel = 0; channel < channels; channel++) {
    buffer.copyToChannel(new Float32Array(bytes, start + 4 * channel * frames, frames), channel);
  }
  return buffer;
}
