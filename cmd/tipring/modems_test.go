package main

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure"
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

// gatewayWays are the two directions of a call whose far end has a canceller.
var gatewayWays = [][2]string{{"line", "far.line"}, {"far.line", "line"}}

// The extension stays on its hook, since lifting it can cost a character with no canceller at all.
func TestModemsPassTheGatewayBothWays(t *testing.T) {
	t.Chdir(t.TempDir())
	message := strings.Repeat("Pack my box with five dozen liquor jugs\n", 10)
	for name, mode := range map[string]string{"V.21": "-M 980 -S 1180 300", "V.21's answer": "-M 1650 -S 1850 300", "Bell 202": "1200"} {
		tool(t, "minimodem", message, "--tx --volume 0.2 --file sent.wav "+mode)
		for _, way := range gatewayWays {
			succeed(t, fmt.Sprintf("run voip-gateway --set event=[] --in %s=sent.wav --seconds 15 --rate 48000 --out %s=heard.wav", way[0], way[1]))
			if got := tool(t, "minimodem", "", "--rx --quiet --file heard.wav "+mode); !strings.Contains(got, message) {
				t.Errorf("%s from %s gives %q", name, way[0], got)
			}
		}
	}
}

func TestTheCancellerLeavesItsOwnEndsToneAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, scenario := range []string{"local-call --set network.delay_ms=90 --set far.canceller=on", "voip-gateway --set event=[]"} {
		var heard [2]measure.Recording
		for i, setting := range []string{"", " --set far.canceller=off"} {
			succeed(t, "run "+scenario+setting+" --in far.line=tone:1020:-13 --seconds 10 --out line=heard.wav")
			var err error
			heard[i], err = readRecording("heard.wav")
			must(t, err)
		}
		for from := 1600; from < 80000; from += 800 {
			with, without := heard[0], heard[1]
			with.Samples, without.Samples = with.Samples[from:][:800], without.Samples[from:][:800]
			if moved := with.Level() - without.Level(); !(math.Abs(moved) < 0.2) {
				t.Fatalf("%s: the tone has moved %.2f dB after %d samples", scenario, moved, from)
			}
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
	const local = "local-call --in line=sent.wav --out far.line=heard.wav"
	calls := map[string]bool{local: true, local + ruined: false}
	for _, way := range gatewayWays {
		calls[fmt.Sprintf("voip-gateway --seconds 3 --in %s=sent.wav --out %s=heard.wav", way[0], way[1])] = true
	}
	for line, clean := range calls {
		succeed(t, "run --rate 22050 "+line)
		tool(t, "sox", "", "heard.wav heard.raw")
		decoded := tool(t, "multimon-ng", "", "-q -a DTMF -t raw heard.raw")
		if got := regexp.MustCompile(`DTMF: |\s`).ReplaceAllString(decoded, ""); (got == keys) != clean {
			t.Errorf("%s delivers %q", line, got)
		}
	}
}
