package signals

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/internal/outfile"
	"golang.org/x/term"
)

// Sink is an output file, or standard output.
type Sink struct {
	Tap  channel.Tap
	Path string
	*audio.Writer

	container audio.Container
	format    audio.Format
	file      *bufferedFile
	stream    stream
}

// NewSink plans POINT=FILE without touching the file. The rate applies to
// analogue points; it and the encoding may be zero for the defaults.
func NewSink(d channel.Device, argument string, rateHz int, encoding audio.Encoding, raw audio.Format) (*Sink, error) {
	point, path, found := strings.Cut(argument, "=")
	if !found || path == "" {
		return nil, errors.New("write POINT=FILE, such as line=heard.wav")
	}
	info, err := channel.Output(d, PointNamed(point))
	if err != nil {
		return nil, err
	}
	if info.Digital {
		rateHz = info.RateHz
	}
	s, err := NewFile(path, rateHz, info.RateHz, encoding, raw)
	if err != nil {
		return nil, err
	}
	s.Tap.Point = info.Point
	return s, nil
}

// NewFile plans a sink that belongs to no point. Its rate is usualHz, unless
// rateHz or the path's extension says otherwise. Unless raw is zero, it is the
// format of standard output, and of a file whose name states none for certain.
func NewFile(path string, rateHz, usualHz int, encoding audio.Encoding, raw audio.Format) (*Sink, error) {
	container, implied, err := audio.ContainerFor(path)
	means := "that extension"
	if ext := strings.ToLower(filepath.Ext(path)); raw != (audio.Format{}) && (err != nil || path == "-" || ext == ".raw" || ext == ".pcm") {
		container, implied, means, err = audio.Raw, raw, "--format", nil
	}
	if err != nil {
		return nil, err
	}
	format := audio.Format{RateHz: cmp.Or(rateHz, implied.RateHz, usualHz), Encoding: cmp.Or(encoding, implied.Encoding, audio.S16)}
	if container == audio.Raw && (format.RateHz != implied.RateHz || format.Encoding != implied.Encoding) {
		return nil, fmt.Errorf("%s means %v at %d Hz, not %v at %d Hz; write a .wav file instead",
			means, implied.Encoding, implied.RateHz, format.Encoding, format.RateHz)
	}
	return &Sink{Tap: channel.Tap{RateHz: format.RateHz}, Path: path, container: container, format: format}, nil
}

// Encoding returns that of the samples to be written.
func (s *Sink) Encoding() audio.Encoding { return s.format.Encoding }

// Open starts the output. A file takes its place only at Commit.
func (s *Sink) Open(stdout io.Writer) (err error) {
	var w io.Writer = &s.stream
	if s.Path == "-" {
		file, isFile := stdout.(*os.File)
		if isFile && term.IsTerminal(int(file.Fd())) {
			return errors.New("standard output is a terminal; pipe it into a program, or name a file")
		}
		// Only a file can have its length put in its header afterwards.
		if s.stream.to = stdout; isFile && isRegular(file) {
			w = file
		}
	} else {
		file, err := outfile.Create(s.Path)
		if err != nil {
			return err
		}
		s.file = &bufferedFile{file, bufio.NewWriterSize(file, 1<<16)}
		w = s.file
		// A FIFO cannot seek, and its reader must not be kept waiting.
		if _, err := file.Seek(0, io.SeekCurrent); err != nil {
			s.stream.to, w = file, &s.stream
		}
	}
	s.Writer, err = audio.NewWriter(w, s.container, s.format)
	return err
}

func isRegular(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

// Live reports whether the sink is a pipe or the like, whose reader may be waiting.
func (s *Sink) Live() bool { return isLive(s.Path) }

// Abandoned reports whether the sink is a pipe whose reader has gone away.
// From then on it drops what it is given.
func (s *Sink) Abandoned() bool { return s.stream.abandoned }

// Finish completes the file's content.
func (s *Sink) Finish() error {
	if err := s.Close(); err != nil || s.file == nil {
		return err
	}
	return s.file.buffer.Flush()
}

// Commit puts a finished file in its place.
func (s *Sink) Commit() error {
	if s.file == nil || s.Abandoned() {
		return nil
	}
	return s.file.Commit()
}

// Discard drops a file that was not committed.
func (s *Sink) Discard() {
	if s.file != nil {
		s.file.Discard()
	}
}

// Warnings reports clipping in the file, and a header with no length.
func (s *Sink) Warnings() (warnings []string) {
	if s.Clipped() > 0 {
		warnings = []string{fmt.Sprintf("%s: %d samples clipped; lower the level, or use --encoding f32", s.Name(), s.Clipped())}
	}
	if s.LengthLost() {
		warnings = append(warnings, s.Name()+": it is over 4 GB and cannot be read back to make it RF64, so some programs will stop at 2 GB; convert it with sox")
	}
	return warnings
}

// Name is what a message calls the sink.
func (s *Sink) Name() string {
	if s.Path == "-" {
		return "standard output"
	}
	return s.Path
}

// stream is an output whose reader is free to leave.
type stream struct {
	to        io.Writer
	abandoned bool
}

func (s *stream) Write(p []byte) (int, error) {
	if !s.abandoned {
		n, err := s.to.Write(p)
		if s.abandoned = readerLeft(err); !s.abandoned {
			return n, err
		}
	}
	return len(p), nil
}

// bufferedFile spares a system call for every block.
type bufferedFile struct {
	*outfile.File
	buffer *bufio.Writer
}

func (f *bufferedFile) Write(p []byte) (int, error) { return f.buffer.Write(p) }

func (f *bufferedFile) Seek(offset int64, whence int) (int64, error) {
	if err := f.buffer.Flush(); err != nil {
		return 0, err
	}
	return f.File.Seek(offset, whence)
}
