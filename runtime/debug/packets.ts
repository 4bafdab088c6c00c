/** The framing of GDB's remote protocol. Packets are strings of bytes. */

export const MAX_PACKET_BYTES = 16_384;

/** Counters in the memory that the emulator's thread shares with the socket's. */
export const enum Flag {
  Received,
  Interrupted,
  Closed,
  Count,
}

function checksum(text: string): string {
  return (Buffer.from(text, "latin1").reduce((sum, byte) => sum + byte, 0) & 0xff).toString(16).padStart(2, "0");
}

/** A packet as it is sent, with its special characters escaped. */
export function frame(packet: string): string {
  const escaped = packet.replace(/[#$}*]/g, (character) => `}${String.fromCharCode(character.charCodeAt(0) ^ 0x20)}`);
  return `$${escaped}#${checksum(escaped)}`;
}

export function toHex(content: string | Uint8Array): string {
  return Buffer.from(content).toString("hex");
}

interface PacketListener {
  /** Undefined for one that was damaged. */
  onPacket(packet: string | undefined): void;
  onInterrupt(): void;
  onRepeat(): void;
}

export class PacketReader {
  /** From its "$" on. */
  private partial = "";

  constructor(private readonly listener: PacketListener) {}

  take(text: string): void {
    for (const character of text) {
      if (this.partial !== "" || character === "$") this.extend(character);
      else if (character === "\x03") this.listener.onInterrupt();
      else if (character === "-") this.listener.onRepeat();
    }
  }

  private extend(character: string): void {
    const text = character === "$" ? "$" : this.partial + character;
    const isWhole = text[text.length - 3] === "#";
    this.partial = isWhole || text.length > 2 * MAX_PACKET_BYTES ? "" : text;
    if (this.partial !== "") return;
    const packet = text.slice(1, -3);
    this.listener.onPacket(isWhole && checksum(packet) === text.slice(-2).toLowerCase() ? packet : undefined);
  }
}
