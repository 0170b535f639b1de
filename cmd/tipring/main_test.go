package main

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/measure"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"tipring": main})
}

// TestScripts runs the commands as a user would. Besides testscript's own, a
// script has:
//
//	status N ARGS…                       run tipring and expect that exit status
//	samples FILE RATE COUNT              check an audio file's rate and length
//	level FILE HZ|all LOW HIGH           check its level in dBm0 (A-law's scale) after 0.1 s
//	capture FILE A.al B.al …             write an RTP capture, whose even streams answer the odd ones
//	grow FILE BYTES                      lengthen a file with zeros
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: scriptCommands})
}

var scriptCommands = map[string]func(*testscript.TestScript, bool, []string){
	"status": checkStatus, "samples": checkSamples, "level": checkLevel, "capture": writeCapture, "grow": grow,
}

func checkStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := "exit status 0"
	if err := ts.Exec("tipring", args[1:]...); err != nil {
		got = err.Error()
	}
	if want := "exit status " + args[0]; got != want {
		ts.Fatalf("got %s, want %s", got, want)
	}
	if message := ts.ReadFile("stderr"); args[0] == "2" && message != report.OneLine(message)+"\n" {
		ts.Fatalf("the error is not one line")
	}
}

func checkSamples(ts *testscript.TestScript, _ bool, args []string) {
	r, err := readRecording(ts.MkAbs(args[0]))
	ts.Check(err)
	if got, want := fmt.Sprint(r.RateHz, len(r.Samples)), args[1]+" "+args[2]; got != want {
		ts.Fatalf("%s has rate and length %s, want %s", args[0], got, want)
	}
}

func checkLevel(ts *testscript.TestScript, _ bool, args []string) {
	r, err := readRecording(ts.MkAbs(args[0]))
	ts.Check(err)
	r.Samples = r.Samples[r.RateHz/10:]
	number := func(text string) float64 {
		x, err := strconv.ParseFloat(text, 64)
		ts.Check(err)
		return x
	}
	got := r.Level()
	if args[1] != "all" {
		got = r.LevelAt(number(args[1])).Value
	}
	if math.IsNaN(got) || got < number(args[2]) || got > number(args[3]) {
		ts.Fatalf("%s is at %.2f dBm0", args[0], got)
	}
}

func readRecording(path string) (measure.Recording, error) {
	file, err := audio.Open(path)
	if err != nil {
		return measure.Recording{}, err
	}
	defer file.Close()
	info, err := os.Stat(path)
	if err != nil {
		return measure.Recording{}, err
	}
	samples := make([]float32, info.Size())
	n, _ := file.Read(samples)
	return measure.Recording{Samples: samples[:n], RateHz: file.Format().RateHz, Peak: dsp.Amplitude(-3.14)}, nil
}
