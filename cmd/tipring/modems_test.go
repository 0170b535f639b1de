package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

// ruined puts noise on the far line that is stronger than the signal.
const ruined = " --set far.port.output_noise_dbmp=-5"

// tool runs a program that is not ours, and returns its standard output.
func tool(t *testing.T, name, input, arguments string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), needs.Program(t, name, name), strings.Fields(arguments)...)
	cmd.Stdin = strings.NewReader(input)
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %s: %v", name, arguments, err)
	}
	return string(out)
}

func TestMinimodemWorksThroughACall(t *testing.T) {
	t.Chdir(t.TempDir())
	var message strings.Builder
	for i := range 20 {
		fmt.Fprintf(&message, "%d: Pack my box with five dozen liquor jugs, ~%x!\n", i, i*i*7919)
	}
	tool(t, "minimodem", message.String(), "--tx --volume 0.2 --file sent.wav 1200")
	for line, clean := range map[string]bool{"": true, ruined: false} {
		succeed(t, "run local-call --in line=sent.wav --rate 48000 --out far.line=heard.wav"+line)
		if got := tool(t, "minimodem", "", "--rx --quiet --file heard.wav 1200"); (got == message.String()) != clean {
			t.Errorf("local-call%s delivers %q", line, got)
		}
	}
}

func TestDTMFWorksThroughACall(t *testing.T) {
	t.Chdir(t.TempDir())
	// The keypad of ITU-T Q.23, row by row.
	const keys = "123A456B789C*0#D"
	rows, columns := []int{697, 770, 852, 941}, []int{1209, 1336, 1477, 1633}
	var tones []string
	for i := range keys {
		tones = append(tones, fmt.Sprintf("synth 0.08 sine %d synth 0.08 sine mix %d gain -6 pad 0.04 0.04", rows[i/4], columns[i%4]))
	}
	tool(t, "sox", "", "-R -r 8000 -n -b 16 sent.wav "+strings.Join(tones, " : "))
	for line, clean := range map[string]bool{"": true, ruined: false} {
		succeed(t, "run local-call --in line=sent.wav --rate 22050 --out far.line=heard.wav"+line)
		tool(t, "sox", "", "heard.wav heard.raw")
		decoded := tool(t, "multimon-ng", "", "-q -a DTMF -t raw heard.raw")
		if got := regexp.MustCompile(`DTMF: |\s`).ReplaceAllString(decoded, ""); (got == keys) != clean {
			t.Errorf("local-call%s delivers %q", line, got)
		}
	}
}
