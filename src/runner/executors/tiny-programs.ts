/**
 * Two Linux programs of a few bytes each, for containers that must work whatever their image holds: one waits for ever,
 * and one exits with 0.
 */
import { chmodSync, writeFileSync } from 'node:fs';

interface Processor {
  /** The number by which an ELF header names it. */
  readonly machine: number;
  /** Machine code, in hexadecimal. */
  readonly wait: string;
  readonly exit: string;
}

/** By the names that Podman and Docker give them. */
const PROCESSORS: Readonly<Record<string, Processor>> = {
  amd64: {
    machine: 62,
    // mov eax, 34 (pause); syscall; jmp to the start
    wait: 'b822000000 0f05 ebf7',
    // xor edi, edi; mov eax, 60 (exit); syscall
    exit: '31ff b83c000000 0f05',
  },
  arm64: {
    machine: 183,
    // mov x0 to x3, 0; mov x8, 73 (ppoll, on nothing); svc 0; b to the start
    wait: '000080d2 010080d2 020080d2 030080d2 280980d2 010000d4 faffff17',
    // mov x0, 0; mov x8, 93 (exit); svc 0
    exit: '000080d2 a80b80d2 010000d4',
  },
};

const LOAD_ADDRESS = 0x400000;
const [FILE_HEADER, SEGMENT_HEADER] = [64, 56];

/** A 64-bit ELF executable with one segment, which is the whole file. Fields that are not set here are 0. */
function executable(machine: number, code: Buffer): Buffer {
  const file = Buffer.concat([Buffer.alloc(FILE_HEADER + SEGMENT_HEADER), code]);
  file.write('\x7fELF\x02\x01\x01', 'latin1');
  const fields = {
    type: [16, 2],
    machine: [18, machine],
    version: [20, 1],
    entryPoint: [24, LOAD_ADDRESS + FILE_HEADER + SEGMENT_HEADER],
    segmentTableOffset: [32, FILE_HEADER],
    fileHeaderSize: [52, FILE_HEADER],
    segmentHeaderSize: [54, SEGMENT_HEADER],
    segmentCount: [56, 1],
    segmentIsLoaded: [64, 1],
    segmentIsReadableAndExecutable: [68, 5],
    segmentAddress: [80, LOAD_ADDRESS],
    segmentSizeInFile: [96, file.length],
    segmentSizeInMemory: [104, file.length],
  } as const;
  for (const [offset, value] of Object.values(fields)) file.writeUIntLE(value, offset, value > 0xffff ? 4 : 2);
  return file;
}

/** Returns false, and writes nothing, for a processor that is not known here. */
export function writeTinyProgram(path: string, does: 'wait' | 'exit', architecture: string): boolean {
  const processor = PROCESSORS[architecture];
  if (processor === undefined) return false;
  writeFileSync(path, executable(processor.machine, Buffer.from(processor[does].replaceAll(' ', ''), 'hex')));
  chmodSync(path, 0o755);
  return true;
}
