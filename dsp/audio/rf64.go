package audio

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
)

// ds64Bytes is how much longer an RF64 header is than a WAV one.
const ds64Bytes = 36

// rf64Header is the WAV header with its sizes in a ds64 chunk (EBU Tech 3306).
func rf64Header(f Format, dataBytes int64) []byte {
	le, wav := binary.LittleEndian, wavHeader(f, 0)
	le.PutUint32(wav[len(wav)-4:], math.MaxUint32)
	if encodings[f.Encoding].wavTag != wavPCM { // the fact chunk's count
		le.PutUint32(wav[len(wav)-12:], math.MaxUint32)
	}
	h := []byte("RF64\xff\xff\xff\xffWAVEds64\x1c\x00\x00\x00")
	h = le.AppendUint64(h, uint64(int64(len(wav))+ds64Bytes-8+dataBytes+dataBytes%2))
	h = le.AppendUint64(h, uint64(dataBytes))
	h = le.AppendUint64(h, uint64(dataBytes/int64(f.Encoding.bytes())))
	h = le.AppendUint32(h, 0) // no other chunk is long
	return slices.Concat(h, wav[12:])
}

// makeRoomForDS64 moves the bytes from start to end up by ds64Bytes. Reserving
// the room would lengthen the header of every small file, which many programs
// take to be 44 bytes. It does nothing if out cannot be read back.
func makeRoomForDS64(out io.WriteSeeker, start, end int64) (moved bool, err error) {
	// Seeking also empties any buffer in front of the file.
	if _, err := out.Seek(start, io.SeekStart); err != nil {
		return false, err
	}
	in, block := readBack(out, start), make([]byte, 1<<20)
	if in == nil {
		return false, nil
	}
	for end > start {
		block = block[:min(int64(len(block)), end-start)]
		end -= int64(len(block))
		if n, err := in.ReadAt(block, end); n < len(block) {
			return false, err
		}
		if _, err := out.Seek(end+ds64Bytes, io.SeekStart); err != nil {
			return false, err
		}
		if _, err := out.Write(block); err != nil {
			return false, err
		}
	}
	return true, nil
}

// readBack returns nil unless out can be read: a file may be open for writing alone.
func readBack(out io.Writer, at int64) io.ReaderAt {
	if in, ok := out.(io.ReaderAt); ok {
		if n, _ := in.ReadAt(make([]byte, 1), at); n == 1 {
			return in
		}
	}
	return nil
}
