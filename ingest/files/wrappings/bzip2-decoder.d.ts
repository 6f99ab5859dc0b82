// The package's own stream unpacks all that it is given at once, into arrays of numbers, so we drive its decoder.
declare module 'unbzip2-stream/lib/bzip2.js' {
  type ReadBits = (count: number | null) => number;
  const decoder: {
    /** Returns the stream's block size, in hundreds of kilobytes. */
    header(bits: ReadBits): number;
    /** Decodes and checks one block. Returns the stream's checksum so far, or null at its end. */
    decompress(
      bits: ReadBits,
      write: (byte: number) => void,
      work: Int32Array,
      size: number,
      crc: number,
    ): number | null;
  };
  export default decoder;
}
