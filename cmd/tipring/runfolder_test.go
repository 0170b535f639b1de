package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kballard/go-shellquote"
	"github.com/tipring/tipring/cmd/tipring/internal/folder"
)

func TestAFolderResumesAndEachFileCanBeMadeAgain(t *testing.T) {
	t.Chdir(t.TempDir())
	const files = 60
	succeed(t, "run --in pcm=speech --rate 16000 --out line=talk.wav")
	must(t, os.Mkdir("my talks", 0o777))
	for i := range files {
		must(t, os.WriteFile(fmt.Sprintf("my talks/%d.wav", i), contents(t, "talk.wav"), 0o666))
	}
	run := func(more string) *process {
		p := command(t, "run local-call --set network.delay_ms=7 --in far.line=noise:-60 --level -20 --vary realistic "+more)
		p.Args = append(p.Args, "--in", "mouth=my talks")
		must(t, p.Start())
		return p
	}
	run("--jobs 3 --out far.ear=whole").expect(t, 0)

	killed := run("--jobs 1 --out far.ear=resumed")
	for range 10_000 {
		if rows, _ := os.ReadFile("resumed/manifest.jsonl"); bytes.Count(rows, []byte("\n")) >= 3 {
			break
		}
		time.Sleep(time.Millisecond)
	}
	_, _ = killed.Process.Kill(), killed.Wait() // it may have ended already
	rows := contents(t, "resumed/manifest.jsonl")
	must(t, os.WriteFile("resumed/manifest.jsonl", rows[:len(rows)-20], 0o666))
	run("--out far.ear=resumed").expect(t, 0)
	manifest := string(contents(t, "whole/manifest.jsonl"))
	if manifest != string(contents(t, "resumed/manifest.jsonl")) {
		t.Error("the manifests differ")
	}

	outputs := map[string]bool{}
	for line := range strings.Lines(manifest) {
		var row folder.Row
		must(t, json.Unmarshal([]byte(line), &row))
		made := contents(t, filepath.Join("whole", row.Output))
		if outputs[string(made)] = true; !bytes.Equal(made, contents(t, filepath.Join("resumed", row.Output))) || strings.Count(fmt.Sprint(row.Settings), "delay_ms") != 1 {
			t.Errorf("%s differs after the kill, or its delay was drawn: %v", row.Output, row.Settings)
		}
		if len(outputs)%10 == 0 {
			words, err := shellquote.Split(row.Command)
			must(t, err)
			must(t, exec.CommandContext(t.Context(), words[0], words[1:]...).Run())
			if !bytes.Equal(made, contents(t, "again.wav")) {
				t.Errorf("%s makes another file", row.Command)
			}
		}
	}
	if len(outputs) != files {
		t.Errorf("%d different files, of %d", len(outputs), files)
	}
}
