//go:build gate

package gate

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
)

// One direction at 8 kHz in A-law is the smallest whole recording.
const (
	stimulusFile, recordingFile, readingsFile = "stimulus.alaw", "in.alaw", "recorded.json"

	playStimulus  = "run --set loop.length_km=0 --set loop.termination=etsi --set port.input_gain_error_db=-0.2 --in line=" + stimulusFile + " --out pcm="
	readRecording = "test --json --recorded in="
)

func recordHardware(tipring program) {
	must(tipring("stimulus " + stimulusFile))
	must(tipring(playStimulus + recordingFile))
	write(readingsFile, must(tipring(readRecording+recordingFile)))
	pack(stimulusFile)
	pack(recordingFile)
}

// readings returns the values of a test's JSON, by test and place.
func readings(document string) map[string]float64 {
	var suite struct {
		Tests []struct {
			ID     string
			Points []struct{ X, Value float64 }
		}
	}
	must(0, json.Unmarshal([]byte(document), &suite))
	values := map[string]float64{}
	for _, test := range suite.Tests {
		for _, p := range test.Points {
			values[fmt.Sprintf("%s at %g", test.ID, p.X)] = p.Value
		}
	}
	return values
}

// checkRecording holds a recording to the readings that the release took, of the tests that start with prefix.
func checkRecording(tipring program, file, prefix string) (problems error) {
	const rounding = 0.02 // between CPUs
	text, err := tipring(readRecording + file)
	if err != nil {
		return err
	}
	now := readings(text)
	for place, then := range readings(read(readingsFile)) {
		if value, found := now[place]; strings.HasPrefix(place, prefix) && (!found || math.Abs(value-then) > rounding) {
			problems = errors.Join(problems, fmt.Errorf("%s: %s read %g, and now reads %g (taken: %t)", file, place, then, value, found))
		}
	}
	return problems
}

func TestRecordingsReadAsTheyDid(t *testing.T) {
	eachRelease(t, func(t *testing.T, _ string) {
		if !stored(readingsFile) {
			t.Skip("this release took no recordings")
		}
		unpack(stimulusFile)
		unpack(recordingFile)
		expect(t, checkRecording(today, recordingFile, ""), "")

		// A new recording of the old stimulus has other noise.
		must(today(playStimulus + "again.alaw"))
		expect(t, checkRecording(today, "again.alaw", "q552.loss"), "")

		expect(t, checkRecording(altered(today, `"value": 0.1`, `"value": 0.3`), recordingFile, ""), "q552.loss.in at 1020 read 0.1")
		write("cut.alaw", read(recordingFile)[:200000])
		expect(t, checkRecording(today, "cut.alaw", ""), "cut.alaw")
	})
}
