package audio

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/tipring/tipring/internal/kernel"
)

// blockSamples is how many samples are converted at a time.
const blockSamples = 8192

// maxFloat, 120 dB above full scale, parts loud samples from damaged ones,
// which would overflow in any later arithmetic.
const maxFloat = 1e6

// A Reader streams a file as mono samples.
type Reader struct {
	name   string
	in     io.Reader
	closer io.Closer // nil for a caller's stream
	layout layout
	frames int64 // expected in all, or unknown

	channel     int // from 1; 0 for the mean of all
	raw         []byte
	interleaved []float32
	apart       []float32 // for the two channels of stereo

	position int64 // frames read
	loud     int64 // float samples beyond full scale
	warnings []string
	err      error // what ended the stream
}

// Format returns the file's own format, with all its channels.
func (r *Reader) Format() Format { return r.layout.Format }

// Frames returns how many samples Read is expected to give in all, or -1 for a
// stream that does not say. A stream or a FLAC file may still end early.
func (r *Reader) Frames() int64 { return r.frames }

// SelectChannel makes Read give channel n, from 1, in place of the mean of all.
func (r *Reader) SelectChannel(n int) error {
	if n < 1 || n > r.layout.Channels {
		return fmt.Errorf("%s: no channel %d; it has %d, numbered from 1", r.name, n, r.layout.Channels)
	}
	r.channel = n
	return nil
}

// Read fills dst. If the end comes first, it returns the samples that were
// left, perhaps none, together with io.EOF. Float samples are not clipped, but
// NaN, infinity and values above a million are an error.
func (r *Reader) Read(dst []float32) (int, error) {
	n := 0
	for n < len(dst) {
		if r.err != nil {
			return n, r.err
		}
		n += r.readBlock(dst[n:])
	}
	return n, nil
}

// readBlock reads up to one block, and leaves any reason to stop in r.err.
func (r *Reader) readBlock(dst []float32) int {
	l := r.layout
	size := l.frameBytes()
	n := min(len(dst), len(r.raw)/size)
	if l.dataBytes != unknown {
		if n = int(min(int64(n), l.dataBytes/int64(size)-r.position)); n == 0 {
			r.err = io.EOF
			return 0
		}
	}
	got, err := io.ReadFull(r.in, r.raw[:n*size])
	n = got / size
	raw, samples := r.raw[:n*size], dst[:n]
	if l.bigEndian {
		l.Encoding.swapBytes(raw)
	}
	if l.Channels > 1 {
		samples = r.interleaved[:n*l.Channels]
	}
	l.Encoding.decode(samples, raw)
	if (l.Encoding == F32 || l.Encoding == F64) && !(kernel.Largest(samples) <= 1) {
		if good, bad := r.checkFloats(samples); bad != nil {
			n, err = good, bad
		}
	}
	if l.Channels > 1 {
		r.mix(dst[:n], samples)
	}
	r.position += int64(n)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		r.end(got % size)
	} else if err != nil {
		r.err = named(r.name, err)
	}
	return n
}

// checkFloats returns the number of whole frames before a bad sample, if any.
func (r *Reader) checkFloats(samples []float32) (int, error) {
	channels := r.layout.Channels
	for i, x := range samples {
		if magnitudeBits(x) <= oneBits || r.channel != 0 && i%channels != r.channel-1 {
			continue
		}
		if math.Abs(float64(x)) <= maxFloat {
			r.loud++
			continue
		}
		frame := r.position + int64(i/channels)
		return i / channels, fmt.Errorf("sample %d (from 0) of channel %d, at %.4f s, is %g; repair the file or export it again",
			frame, i%channels+1, r.seconds(frame), x)
	}
	return 0, nil
}

func (r *Reader) mix(dst, interleaved []float32) {
	channels := r.layout.Channels
	if channels == 2 && r.channel == 0 {
		left, right := r.apart[:len(dst)], r.apart[len(dst):][:len(dst)]
		kernel.Unzip(left, right, interleaved[:2*len(dst)])
		clear(dst)
		kernel.AddWeighted(dst, left, right, 0.5, 0.5)
		return
	}
	for i := range dst {
		frame := interleaved[i*channels:][:channels]
		if r.channel != 0 {
			dst[i] = frame[r.channel-1]
			continue
		}
		var sum float64
		for _, x := range frame {
			sum += float64(x)
		}
		dst[i] = float32(sum / float64(channels))
	}
}

// end notes that the bytes ran out, with some left over from a frame.
func (r *Reader) end(leftOver int) {
	r.err = io.EOF
	size := int64(r.layout.frameBytes())
	padding := int(r.position * size % 2) // WAV pads an odd size
	if r.layout.dataBytes != unknown {
		r.warnf("cut off: it holds %d samples (%.3f s) of the %d that its header states",
			r.position, r.seconds(r.position), r.layout.dataBytes/size)
	} else if leftOver > padding {
		r.warnf("cut off in the middle of a sample, after %.3f s", r.seconds(r.position))
	}
}

func (r *Reader) seconds(frames int64) float64 { return float64(frames) / float64(r.layout.RateHz) }

func (r *Reader) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, r.name+": "+fmt.Sprintf(format, args...))
}

// Warnings returns what the user should know of the file, a line each: that it
// was mixed down or cut off, for instance. Ask after the last Read.
func (r *Reader) Warnings() []string {
	warnings := slices.Clone(r.warnings)
	if r.layout.Channels > 1 && r.channel == 0 {
		warnings = append(warnings, fmt.Sprintf("%s: %d channels mixed down to one; pick a channel if only one has the signal", r.name, r.layout.Channels))
	}
	if r.loud > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: samples beyond full scale, read as they are: %d", r.name, r.loud))
	}
	return warnings
}

// Close closes the file that Open opened. A stream given to NewReader stays open.
func (r *Reader) Close() error {
	if r.closer == nil {
		return nil
	}
	return r.closer.Close()
}
