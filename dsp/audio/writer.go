package audio

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/tipring/tipring/internal/kernel"
)

var errClosed = errors.New("the audio writer is closed")

// A Writer streams mono samples to a file or a pipe. It holds nothing back.
type Writer struct {
	out       io.Writer
	container Container
	format    Format
	raw       []byte
	start     int64 // the header's offset, or unknown if out cannot seek
	dataBytes int64
	clipped   int64
	err       error

	mostWAVBytes int64 // lower in tests
	lengthLost   bool
}

// NewWriter writes a header of unknown length to w. The format must be mono;
// 0 channels stands for 1.
func NewWriter(w io.Writer, c Container, f Format) (*Writer, error) {
	if f.Channels == 0 {
		f.Channels = 1
	}
	switch {
	case c < WAV || c > Raw:
		return nil, fmt.Errorf("unknown container %d; use WAV, AU or Raw", c)
	case f.Channels != 1:
		return nil, fmt.Errorf("cannot write %d channels; write one to each file", f.Channels)
	case f.Encoding < S16 || f.Encoding > MuLaw:
		return nil, fmt.Errorf("cannot write %v; use %s", f.Encoding, writableNames)
	}
	if err := f.validate(); err != nil {
		return nil, err
	}
	writer := &Writer{out: w, container: c, format: f, start: unknown, mostWAVBytes: mostWAVBytes, raw: make([]byte, blockSamples*f.frameBytes())}
	if c == Raw {
		return writer, nil
	}
	header := writer.header(unknown)
	if _, err := w.Write(header); err != nil {
		return nil, err
	}
	writer.start = headerOffset(w, len(header))
	return writer, nil
}

func (w *Writer) header(dataBytes int64) []byte {
	if w.container == AU {
		return auHeader(w.format, dataBytes)
	}
	return wavHeader(w.format, dataBytes)
}

// headerOffset returns where the header just written can be written again.
// Having a Seek method proves little: a pipe's fails, a device's stays at 0,
// and a file opened to append writes at its end wherever it stands.
func headerOffset(w io.Writer, headerBytes int) int64 {
	seeker, ok := w.(io.Seeker)
	if !ok {
		return unknown
	}
	end, err := seeker.Seek(0, io.SeekCurrent)
	if err != nil || end < int64(headerBytes) {
		return unknown
	}
	if file, ok := w.(io.WriterAt); ok {
		if _, err := file.WriteAt(nil, end); err != nil { // os.File refuses when appending
			return unknown
		}
	}
	return end - int64(headerBytes)
}

// Write encodes src and passes it on at once. Integer encodings round to the
// nearest value, without dither. NaN and infinity are an error.
func (w *Writer) Write(src []float32) error {
	for len(src) > 0 && w.err == nil {
		n := min(len(src), blockSamples)
		w.err = w.writeBlock(src[:n])
		src = src[n:]
	}
	return w.err
}

func (w *Writer) writeBlock(src []float32) error {
	e := w.format.Encoding
	if err := w.check(src); err != nil {
		return err
	}
	raw := w.raw[:len(src)*e.bytes()]
	e.encode(raw, src)
	if w.container == AU {
		e.swapBytes(raw)
	}
	n, err := w.out.Write(raw)
	w.dataBytes += int64(n)
	return err
}

// check counts the samples that will clip, and refuses those that are no number.
func (w *Writer) check(src []float32) error {
	if kernel.Largest(src) <= 1 {
		return nil
	}
	for i, x := range src {
		switch e := w.format.Encoding; {
		case magnitudeBits(x) <= oneBits:
		case math.IsNaN(float64(x)) || math.IsInf(float64(x), 0):
			return fmt.Errorf("cannot write sample %d (from 0): it is %g", w.dataBytes/int64(e.bytes())+int64(i), x)
		case e != F32:
			w.clipped++
		}
	}
	return nil
}

// Clipped returns how many samples lay beyond ±1. It is 0 for F32, which keeps them.
func (w *Writer) Clipped() int64 { return w.clipped }

// Close puts the length in the header if the destination can seek, and does not
// close the destination. A WAV file of over 4 GB becomes RF64. That moves its
// samples, so the destination must also be an [io.ReaderAt], as a file from
// [os.Create] is; see [Writer.LengthLost].
func (w *Writer) Close() error {
	if errors.Is(w.err, errClosed) {
		return nil
	}
	if w.err == nil && w.start != unknown {
		w.err = w.finish(w.out.(io.WriteSeeker))
	}
	if w.err != nil {
		return w.err
	}
	w.err = errClosed
	return nil
}

// LengthLost reports whether Close found a WAV file too long for its header, and
// could not make it RF64. The header then goes on saying "unknown", which this
// package and sox read to the end of the file, and other programs as 2 GB.
func (w *Writer) LengthLost() bool { return w.lengthLost }

func (w *Writer) finish(out io.WriteSeeker) error {
	header := w.header(w.dataBytes)
	end := w.start + int64(len(header)) + w.dataBytes
	if w.container == WAV && w.dataBytes > w.mostWAVBytes {
		moved, err := makeRoomForDS64(out, end-w.dataBytes, end)
		if err != nil {
			return err
		}
		if w.lengthLost = !moved; moved {
			header, end = rf64Header(w.format, w.dataBytes), end+ds64Bytes
		} else {
			header = w.header(unknown)
		}
	}
	if _, err := out.Seek(w.start, io.SeekStart); err != nil {
		return err
	}
	if _, err := out.Write(header); err != nil {
		return err
	}
	_, err := out.Seek(end, io.SeekStart)
	// Where no length is stated, the pad would be taken for a sample.
	if err == nil && w.container == WAV && w.dataBytes%2 == 1 && !w.lengthLost {
		_, err = out.Write([]byte{0})
	}
	return err
}
