//go:build unix

package main

import (
	"bytes"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/tipring/tipring/dsp/audio"
)

func (p *process) feed(t *testing.T) *audio.Writer {
	t.Helper()
	w, err := audio.NewWriter(p.stdin, audio.WAV, audio.Format{RateHz: 8000, Encoding: audio.S16})
	must(t, err)
	return w
}

// await reads some of standard output, which shows that the stream is running.
func (p *process) await(t *testing.T) {
	t.Helper()
	_, err := io.ReadFull(p.stdout, make([]byte, 100))
	must(t, err)
}

func TestAFilterAnswersEachBlockBeforeTheNext(t *testing.T) {
	const block = 160
	for arguments, lookAhead := range map[string]int{
		"run --in pcm=- --out pcm=-":                    0,
		"run --in pcm=- --out line=-":                   40,
		"run local-call --in line=- --out far.line=-":   80,
		"run satellite --in far.pcm=- --out far.pcm=- ": 0,
	} {
		p := start(t, arguments)
		in := p.feed(t)
		out, err := audio.NewReader(p.stdout, "the pipe")
		must(t, err)
		for i := range 5 {
			must(t, in.Write(make([]float32, block)))
			due := block
			if i == 0 {
				due -= lookAhead
			}
			_, err := out.Read(make([]float32, due))
			must(t, err)
		}
		p.stdin.Close()
		if n, _ := out.Read(make([]float32, block)); n != lookAhead {
			t.Errorf("%s: %d samples after the end, want %d", arguments, n, lookAhead)
		}
		p.expect(t, 0)
	}
}

func TestAReaderMayLeave(t *testing.T) {
	t.Chdir(t.TempDir())
	const minute = "run --in pcm=noise:-20 --seconds 60 "
	for _, arguments := range []string{
		"run --in pcm=noise:-20 --out line=-",
		"play --in pcm=noise:-30 --listen pcm --wav -",
		minute + "--out line=- --out pcm=beside.wav",
	} {
		for _, early := range []bool{true, false} {
			p := start(t, arguments)
			if !early {
				p.await(t)
			}
			p.stdout.Close()
			if said := p.expect(t, 0); said != "" {
				t.Errorf("%s: %s", arguments, said)
			}
		}
	}

	must(t, syscall.Mkfifo("fifo.wav", 0o600))
	p := start(t, minute+"--out line=fifo.wav --out pcm=besidefifo.wav")
	fifo, err := os.Open("fifo.wav")
	must(t, err)
	fifo.Close()
	p.expect(t, 0)

	succeed(t, minute+"--out line=line.wav --out pcm=whole.wav")
	for _, path := range []string{"beside.wav", "besidefifo.wav"} {
		if !bytes.Equal(contents(t, path), contents(t, "whole.wav")) {
			t.Errorf("%s is not whole", path)
		}
	}
}

// keepsOldFile runs a failure that aims at old.wav, and checks that it leaves no trace.
func keepsOldFile(t *testing.T, message string, fail func() *process) {
	t.Helper()
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("old.wav", []byte("old"), 0o600))
	if said := fail().expect(t, 2); !strings.Contains(said, message) || strings.Count(said, "\n") != 1 {
		t.Errorf("said %q, want one line with %q", said, message)
	}
	if files, _ := os.ReadDir("."); len(files) != 1 || string(contents(t, "old.wav")) != "old" {
		t.Errorf("left %v, or changed old.wav", files)
	}
}

func TestCtrlCLeavesNoHalfWrittenFile(t *testing.T) {
	keepsOldFile(t, "interrupted", func() *process {
		p := start(t, "run --in pcm=noise:-20 --seconds 1e6 --out line=- --out pcm=old.wav")
		p.await(t)
		must(t, p.Process.Signal(os.Interrupt))
		p.stdout.Close()
		return p
	})
	keepsOldFile(t, "interrupted", func() *process {
		p := start(t, "run --in pcm=- --out line=- --out pcm=old.wav")
		must(t, p.feed(t).Write(make([]float32, 800)))
		p.await(t)
		must(t, p.Process.Signal(os.Interrupt))
		return p
	})
}

func TestAFullDiskIsAnError(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer full.Close()
	for _, path := range []string{"/dev/full", "-"} {
		keepsOldFile(t, "no space left", func() *process {
			p := command(t, "run --in pcm=speech --out pcm=old.wav --out line="+path)
			p.Stdout = full
			must(t, p.Start())
			return p
		})
	}
}

func TestAnEmptyInputGivesAnEmptyOutputOrSilence(t *testing.T) {
	t.Chdir(t.TempDir())
	for arguments, want := range map[string]int{
		"run --in pcm=- --out line=out.wav":                           0,
		"run --in line=- --in pcm=noise:-20 --out pcm=out.wav":        0,
		"run --in line=- --seconds 0.5 --rate 4000 --out ear=out.wav": 2000,
	} {
		p := start(t, arguments)
		p.feed(t)
		p.stdin.Close()
		p.expect(t, 0)
		r, err := readRecording("out.wav")
		if err != nil || len(r.Samples) != want {
			t.Errorf("%s: %d samples, want %d: %v", arguments, len(r.Samples), want, err)
		}
	}
}
