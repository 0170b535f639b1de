package scenarios

import (
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

// everyNoise switches on each source that needs no file.
var everyNoise = strings.Fields(`noise.white_dbmp=-50 noise.g227_dbm=-50 noise.carrier_km=1000 noise.impulses_per_minute=3000
	noise.induction.volts=5 port.supply_ripple.millivolts=100 port.spur.level_dbm0=-50`)

// The file holds 997 random A-law codes.
const aRecording = "noise.recording=testdata/noise.al"

func init() {
	given := slices.Concat(everyNoise, []string{"port.earth.conversion=0.01"})
	for _, setting := range strings.Fields(`noise.white_dbmp=off noise.g227_dbm=off noise.carrier_km=0 noise.carrier_pw0p_per_km=9
		noise.impulses_per_minute=0 noise.impulse_peak_dbm=-30 noise.induction.volts=0 noise.induction.mains_hz=60
		noise.induction.third_harmonic_db=off noise.induction.harmonics_db_per_octave=0
		port.supply_ripple.hz=300 port.supply_ripple.millivolts=0 port.supply_ripple.rejection_db=20 ` + aRecording) {
		keyCases = append(keyCases, keyCase{setting: setting, given: given})
	}
	keyCases = append(keyCases, keyCase{setting: "noise.recording_dbm=-30", given: []string{aRecording}})
	streamCases = append(streamCases, slices.Concat([]string{Default, aRecording}, given))
	faults = append(faults,
		fault{test: "g123.induced-emf", base: "hum"},
		fault{test: "g123.weighted-noise", settings: []string{"test.four_wire_exchange=true", "port.output_noise_dbmp=-76"}},
		fault{test: "g123.unweighted-noise", settings: []string{"test.four_wire_exchange=true", "port.supply_ripple.millivolts=500"}})
}

// idleAtPort records the port with no signal.
func idleAtPort(t *testing.T, seconds float64, settings ...string) measure.Recording {
	b := measure.NewBench(1)
	rig := b.ConnectAll(load(t, Default, settings...).Device(), nil, []channel.Tap{{Point: channel.TipRing, RateHz: 8000}})
	rig.WindowSeconds = seconds
	idle := rig.Send()
	if b.Err() != nil {
		t.Fatal(b.Err())
	}
	idle.Peak = dsp.Amplitude(-3.14) // in dBm
	return idle
}

func TestNoiseSourcesHaveTheirStatedLevels(t *testing.T) {
	spectrum := func(settings string) measure.Spectrum {
		return idleAtPort(t, 20, strings.Fields("loop.length_km=0 port.output_noise_dbmp=off port.law=mu port.nominal_impedance=600 loop.termination=600 "+settings)...).Spectrum()
	}
	all := measure.Band(0, 4000)
	near(t, "white", spectrum("noise.white_dbmp=-60").Weighted(measure.Psophometric), -60, 0.1)
	near(t, "1000 pW0p at +2 dBr", spectrum("noise.carrier_km=250 noise.carrier_pw0p_per_km=4 port.input_level_dbr=2").Weighted(measure.Psophometric), -58, 0.1)
	near(t, "recording", spectrum(aRecording+" noise.recording_dbm=-33").Weighted(all), -33, 0.1)
	near(t, "7.75 mV of ripple", spectrum("port.supply_ripple.millivolts=775").Weighted(all), -40, 0.05)
	near(t, "1 kHz in dBrnC", spectrum("port.supply_ripple.millivolts=775 port.supply_ripple.hz=1000").Weighted(measure.CMessage)+measure.DBrnOffset, 50, 0.05)
	near(t, "300 Hz, C-message", spectrum("port.supply_ripple.millivolts=775 port.supply_ripple.hz=300").Weighted(measure.CMessage), -56.3, 0.05)

	speechLike := spectrum("noise.g227_dbm=-40")
	near(t, "G.227", speechLike.Weighted(all), -40, 0.1)
	near(t, "its tilt", speechLike.Weighted(measure.Band(550, 650))-speechLike.Weighted(measure.Band(3350, 3450)), 23.86-3.26, 0.4)
	near(t, "its loss at 600 Hz", -dsp.AmplitudeDB(cmplx.Abs(measure.G227(600))), 3.26, 0.01)
	near(t, "its loss at 3400 Hz", -dsp.AmplitudeDB(cmplx.Abs(measure.G227(3400))), 23.86, 0.01)
}

func TestImpulsesAreCountedAboveTheThresholdOnly(t *testing.T) {
	count := func(settings ...string) float64 {
		return results(t, load(t, Default, settings...), "g123.impulses")[0].Points[0].Value
	}
	// One a second, less those in the dead time.
	near(t, "count", count("noise.impulses_per_minute=60"), 300/1.125, 3*math.Sqrt(300))
	near(t, "count below the threshold", count("noise.impulses_per_minute=60", "noise.impulse_peak_dbm=-38"), 0, 0)
	near(t, "count when never quiet", count("noise.white_dbmp=-10"), 300*8, 3)
}

// If every source keeps its samples whatever else is on, the whole is the sum
// of what each adds to the port's own noise.
func TestNoiseSourcesAreIndependent(t *testing.T) {
	common := []string{"port.earth.conversion=0.01", "port.spur.hz=1000"}
	sources := append(slices.Clone(everyNoise), aRecording)
	own := idleAtPort(t, 0.5, common...).Samples
	rest := idleAtPort(t, 0.5, slices.Concat(common, sources)...).Samples
	for _, source := range sources {
		added := 0.0
		for i, x := range idleAtPort(t, 0.5, append(common, source)...).Samples {
			rest[i] -= x - own[i]
			added = max(added, math.Abs(float64(x-own[i])))
		}
		if added < 1e-4 {
			t.Errorf("%s adds only %g", source, added)
		}
	}
	for i, x := range rest {
		if math.Abs(float64(x-own[i])) > 1e-7 {
			t.Fatalf("sample %d is off by %g", i, x-own[i])
		}
	}
}

func TestARecordingIsAnInputAndMustHaveSound(t *testing.T) {
	if files := load(t, Default, aRecording).Files(); len(files) != 1 || filepath.Base(files[0]) != "noise.al" {
		t.Errorf("files are %v", files)
	}
	silent := filepath.Join(t.TempDir(), "silent.sln")
	if err := os.WriteFile(silent, make([]byte, 100), 0o644); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(Default, "noise.recording="+silent); err == nil || !strings.Contains(err.Error(), "is silent") {
		t.Errorf("got %v", err)
	}
}
