package signals

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/internal/outfile"
)

// Sink is an output file, or standard output.
type Sink struct {
	Tap  channel.Tap
	Path string
	*audio.Writer

	container audio.Container
	format    audio.Format
	file      *bufferedFile
}

// NewSink plans POINT=FILE without touching the file. The rate applies to
// analogue points; it and the encoding may be zero for the defaults.
func NewSink(d channel.Device, argument string, rateHz int, encoding audio.Encoding) (*Sink, error) {
	point, path, found := strings.Cut(argument, "=")
	if !found || path == "" {
		return nil, errors.New("write POINT=FILE, such as line=heard.wav")
	}
	info, err := channel.Output(d, pointNamed(point))
	if err != nil {
		return nil, err
	}
	container, implied, err := audio.ContainerFor(path)
	if err != nil {
		return nil, err
	}
	if info.Digital {
		rateHz = info.RateHz
	}
	format := audio.Format{RateHz: cmp.Or(rateHz, implied.RateHz, info.RateHz), Encoding: cmp.Or(encoding, implied.Encoding, audio.S16)}
	if container == audio.Raw && (format.RateHz != implied.RateHz || format.Encoding != implied.Encoding) {
		return nil, fmt.Errorf("that extension means %v at %d Hz, not %v at %d Hz; write a .wav file instead",
			implied.Encoding, implied.RateHz, format.Encoding, format.RateHz)
	}
	return &Sink{Tap: channel.Tap{Point: info.Point, RateHz: format.RateHz}, Path: path, container: container, format: format}, nil
}

// Open starts the output. A file takes its place only at Commit.
func (s *Sink) Open(stdout io.Writer) (err error) {
	w := stdout
	if s.Path != "-" {
		file, err := outfile.Create(s.Path)
		if err != nil {
			return err
		}
		s.file = &bufferedFile{file, bufio.NewWriterSize(file, 1<<16)}
		w = s.file
		// A FIFO cannot seek, and its reader must not be kept waiting.
		if _, err := file.Seek(0, io.SeekCurrent); err != nil {
			w = file
		}
	}
	s.Writer, err = audio.NewWriter(w, s.container, s.format)
	return err
}

// Finish completes the file's content.
func (s *Sink) Finish() error {
	if err := s.Close(); err != nil || s.file == nil {
		return err
	}
	return s.file.buffer.Flush()
}

// Commit puts a finished file in its place.
func (s *Sink) Commit() error {
	if s.file == nil {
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

// Warnings reports clipping.
func (s *Sink) Warnings() []string {
	if s.Clipped() == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s: %d samples clipped; lower the level, or use --encoding f32", s.Path, s.Clipped())}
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
