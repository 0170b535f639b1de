package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/tipring/tipring/dsp/audio/internal/capture"
	"github.com/tipring/tipring/internal/infile"
)

// unknown stands for a length that nothing states.
const unknown = -1

// A layout is what a header says of the samples behind it.
type layout struct {
	Format
	bigEndian   bool
	headerBytes int64
	dataBytes   int64 // or unknown
	// decoded gives the samples of a compressed file, in place of its own bytes.
	decoded  io.Reader
	warnings []string
}

// Open opens an audio file. Those with a header are known by their content, whatever
// their name, and raw files by their extension.
func Open(path string) (*Reader, error) { return OpenAs(path, Format{}) }

// OpenAs is [Open] with the format of a file that has no header. A zero Format
// leaves that to the extension.
func OpenAs(path string, raw Format) (*Reader, error) {
	file, err := infile.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	whole := wholeOf(file)
	r, err := newReader(file, whole, path, path, raw)
	if err != nil {
		file.Close()
		return nil, err
	}
	if r.closer == nil {
		r.closer = file
	} else {
		file.Close() // a pipe, which has been copied
	}
	if whole != nil && r.layout.decoded == nil {
		r.measure(whole, whole.Size())
	}
	return r, nil
}

// wholeOf is nil for a pipe or the like.
func wholeOf(file *os.File) *io.SectionReader {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return io.NewSectionReader(file, 0, info.Size())
	}
	return nil
}

// NewReader reads a stream that has a header; messages call it name. It does not
// seek, and for WAV and AU waits for no more bytes than the samples asked for.
// A packet capture is first copied to a temporary file, which Close frees.
func NewReader(r io.Reader, name string) (*Reader, error) {
	return NewReaderAs(r, name, Format{})
}

// NewReaderAs is [NewReader] with the format of a stream that has no header.
func NewReaderAs(r io.Reader, name string, raw Format) (*Reader, error) {
	return newReader(r, nil, name, "", raw)
}

// newReader takes an empty path for a stream, and a nil whole for what can be read only once.
func newReader(source io.Reader, whole *io.SectionReader, name, path string, raw Format) (*Reader, error) {
	in := bufio.NewReaderSize(source, 1<<16)
	if head, _ := in.Peek(4); capture.Is(head) {
		return newCallReader(whole, in, name)
	}
	l, err := readHeader(in, extension(path), raw)
	if foreign, ok := errors.AsType[foreignError](err); ok {
		err = fmt.Errorf("%w; %s", err, foreign.advice(path))
	} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it ends inside its header, before any samples; copy or export it again")
	} else if err == nil {
		err = l.validate()
	}
	if err != nil {
		return nil, named(name, err)
	}
	return readerOf(l, in, name, nil), nil
}

func readerOf(l layout, in io.Reader, name string, closer io.Closer) *Reader {
	blockFrames := max(1, blockSamples/l.Channels)
	r := &Reader{
		name: name, in: in, closer: closer, layout: l, frames: unknown,
		raw:         make([]byte, blockFrames*l.frameBytes()),
		interleaved: make([]float32, blockFrames*l.Channels),
	}
	if l.Channels == 2 {
		r.apart = make([]float32, 2*blockFrames)
	}
	if l.decoded != nil {
		r.in = l.decoded
	}
	for _, warning := range l.warnings {
		r.warnf("%s", warning)
	}
	if l.dataBytes != unknown {
		r.frames = l.dataBytes / int64(l.frameBytes())
	}
	return r
}

func readHeader(in *bufio.Reader, ext string, raw Format) (layout, error) {
	tagged := skipID3(in)
	head, err := in.Peek(12)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return layout{}, err
	case tagged && !isFLAC(head):
		return layout{}, foreignError{"MP3", "mp3"}
	case isWAV(head):
		return readWAVHeader(in)
	case isAU(head):
		return readAUHeader(in)
	case isFLAC(head):
		return readFLACHeader(in)
	case raw != Format{} && (raw.Encoding < S16 || raw.Encoding > F64):
		return layout{}, errors.New("the raw format has no encoding; set one, such as S16")
	}
	head, _ = in.Peek(signatureBytes)
	if err := bySignature(head); err != nil {
		return layout{}, err
	}
	if raw != (Format{}) {
		return layout{Format: raw, dataBytes: unknown}, nil
	}
	if format, ok := rawFormats[ext]; ok {
		l := layout{Format: format, dataBytes: unknown}
		if ext == ".raw" || ext == ".pcm" {
			l.warnings = []string{fmt.Sprintf("taken as %v at %d Hz, as Asterisk writes it; give --format to say otherwise", format.Encoding, format.RateHz)}
		}
		return l, nil
	}
	switch {
	case len(head) == 0:
		return layout{}, errors.New("it is empty; give WAV or AU audio")
	case len(head) < 12 && bytes.HasPrefix(head, []byte("RIF")):
		return layout{}, io.ErrUnexpectedEOF
	}
	if err := byHint(head, ext); err != nil {
		return layout{}, err
	}
	return layout{}, errors.New("not WAV or AU audio, FLAC or a capture; raw samples need --format, such as --format s16:8000, or a file named .al (A-law), .ul (µ-law) or .sln (16 bits, 8 kHz)")
}

// measure holds the header against the size of its file.
func (r *Reader) measure(file io.ReaderAt, size int64) {
	l := r.layout
	held := size - l.headerBytes
	if l.Encoding.bytes() == 1 && l.Encoding != ALaw && l.Encoding != MuLaw && l.Channels == 1 {
		middle := make([]byte, max(0, min(held, 8000)))
		n, _ := file.ReadAt(middle, l.headerBytes+(held-int64(len(middle)))/2)
		if law := likelierLaw(l.Encoding, middle[:n]); law != 0 {
			r.warnf("its header says %v, but the samples look like %v; if so, the header is wrong and so is every reading", l.Encoding, law)
		}
	}
	if l.dataBytes == unknown || l.dataBytes >= held {
		r.frames = held / int64(l.frameBytes())
		return
	}
	// Tags may follow the samples. Anything else is likely to be audio that a
	// recorder never got to count.
	var next [9]byte
	n, _ := file.ReadAt(next[:], l.headerBytes+l.dataBytes)
	extra := held - l.dataBytes
	if n == len(next) && !isTag(next[:], extra) && !isTag(next[1:], extra) {
		r.warnf("%d bytes follow the length that its header states, and were not read; if they are audio, sox --ignore-length recovers it", extra)
	}
}

// isTag reports whether eight bytes start an ID3 tag or a chunk that fits in room.
func isTag(b []byte, room int64) bool {
	size := min(binary.LittleEndian.Uint32(b[4:]), binary.BigEndian.Uint32(b[4:]))
	return bytes.HasPrefix(b, []byte("ID3")) || bytes.HasPrefix(b, []byte("TAG")) || isChunkID(b) && int64(size) <= room
}

// named puts the file's name before an error, once.
func named(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
