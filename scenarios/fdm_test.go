package scenarios

import (
	"math"
	"math/cmplx"
	"reflect"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/channel/fdm"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure"
)

func init() {
	// Each key is held to the quickest test that it changes, or else to the samples.
	keys := map[string]string{
		"level_plan=2": "go-to-return.voice", "group_ohms=75": "return-loss.group.send", "echo_suppressors=true": "go-to-return.voice",
		"limiter_dbm0=-20": "", "frequency_error_hz=1": "", "carrier_leak_dbm0=off": "carrier-leak.sum",
		"stray_carrier_dbm0=off": "carrier-leak.out", "carrier_impurity_db=off": "", "voice_coupling_db=off": "",
		"group_coupling_db=off": "", "noise_dbm0p=off": "carrier-leak.sum", "pilot_khz=104.08": "pilot.residue",
		"supergroup_pilot_khz=547.92": "supergroup-pilot.residue", "signalling_dbm0=-5": "signalling.send",
	}
	for _, side := range []string{"send", "receive"} {
		keys[side+".group_impedance=160"], keys[side+".signalling_band_hz=80"] = "return-loss.group."+side, "signalling."+side
		for _, setting := range strings.Fields(`voice_impedance=900||100n pilot_stop_hz=off filter.type=chebyshev filter.order=5
			filter.low_hz=200 filter.high_hz=3400 filter.ripple_db=1 filter.stop_db=50`) {
			keys[side+"."+setting] = "pilot." + side
		}
	}
	for setting, test := range keys {
		if test != "" {
			test = "g232." + test
		}
		keyCases = append(keyCases, keyCase{setting: "terminal." + setting, test: test, base: "fdm"})
	}
	keyCases = append(keyCases,
		keyCase{setting: "terminal.channel=7", base: "carrier"},
		keyCase{setting: "test.fdm_stop_db=50", test: "q552.fdm-interference"})

	for _, f := range [][2]string{
		{"attenuation.pair", "send.filter.high_hz=3200"},
		{"out-of-band-loss.mean", "send.filter.low_hz=0 receive.filter.low_hz=0 send.filter.high_hz=3700 receive.filter.high_hz=3700"},
		{"out-of-band-loss.pair", "send.filter.high_hz=3900 receive.filter.high_hz=3900 send.filter.ripple_db=1"},
		{"out-of-band-loss.send", "send.filter.high_hz=3900 send.filter.ripple_db=1"},
		{"out-of-band-loss.receive", "receive.filter.high_hz=3900 receive.filter.ripple_db=1"},
		{"group-delay", "send.filter.type=chebyshev send.filter.order=16 send.filter.low_hz=550"},
		{"frequency-error", "frequency_error_hz=-2.2"},
		{"carrier-leak.each", "carrier_leak_dbm0=-25.5"},
		{"carrier-leak.sum", "carrier_leak_dbm0=-30"},
		{"carrier-leak.out-of-band", "stray_carrier_dbm0=-49"},
		{"linearity", "limiter_dbm0=4"},
		{"limiting", "limiter_dbm0=10"},
		{"crosstalk.intelligible", "carrier_impurity_db=-64"},
		{"crosstalk.unintelligible", "send.filter.stop_db=45"},
		{"crosstalk.unintelligible", "receive.filter.order=5"},
		{"crosstalk.unintelligible", "send.filter.stop_db=52 receive.filter.stop_db=52"},
		{"noise", "noise_dbm0p=-64"},
		{"noise", "receive.pilot_stop_hz=off receive.filter.high_hz=3750"},
		{"signalling.pulse-errors", "send.signalling_band_hz=2"},
		{"signalling.pulse-errors", "receive.signalling_band_hz=300"}, // the pilot holds the relay
		{"go-to-return.voice", "voice_coupling_db=-34"},
		{"go-to-return.group", "group_coupling_db=-46"},
		{"go-to-return", "echo_suppressors=true voice_coupling_db=-49 group_coupling_db=-61"},
		{"return-loss.voice.send", "send.voice_impedance=600+1uF"},
		{"return-loss.voice.receive", "receive.voice_impedance=750"},
		{"return-loss.group.send", "send.group_impedance=150||3nF"},
		{"return-loss.group.receive", "receive.group_impedance=75"},
		{"pilot.send", "send.pilot_stop_hz=off send.filter.low_hz=50"},
		{"pilot.receive", "receive.pilot_stop_hz=off"},
		{"pilot.receive", "receive.pilot_stop_hz=off pilot_khz=84.14"},
		{"pilot.residue", "receive.pilot_stop_hz=off"},
		{"pilot.noise-band", "send.filter.low_hz=-100"},
		{"supergroup-pilot", "send.pilot_stop_hz=off receive.pilot_stop_hz=off send.filter.low_hz=50"},
		{"signalling.pilot-margin", "signalling_dbm0=-5 send.signalling_band_hz=200"},
		{"signalling.pilot-margin", "pilot_khz=84.14"},
		{"signalling.pilot-margin", "supergroup_pilot_khz=411.86"},
		{"signalling.send", "signalling_dbm0=-5 send.signalling_band_hz=80"},
		{"signalling.receive", "receive.signalling_band_hz=90"},
	} {
		var settings []string
		for _, setting := range strings.Fields(f[1]) {
			settings = append(settings, "terminal."+setting)
		}
		faults = append(faults, fault{test: "g232." + f[0], base: "fdm", settings: settings})
	}
	faults = append(faults, fault{test: "q552.fdm-interference", settings: []string{"port.output_lowpass.order=2"}})
	streamCases = append(streamCases, []string{"fdm", "terminal.frequency_error_hz=3"})
}

func TestTheTerminalPasses(t *testing.T) {
	t.Parallel()
	if got := load(t, "fdm").Device(); !reflect.DeepEqual(everyOutput(t, load(t, "fdm")), everyOutput(t, &Scenario{device: fdm.Default()})) {
		t.Errorf("the keys' defaults are not the library's: %+v", got)
	}
	byPilot := []string{"g232.pilot", "g232.supergroup", "g232.interruption"}
	for settings, only := range map[string][]string{
		"":                           nil,
		"terminal.pilot_khz=104.080": append(byPilot, "g232.signalling"),
		"terminal.pilot_khz=84.140 terminal.supergroup_pilot_khz=411.860 terminal.signalling_dbm0=off": byPilot,
		"terminal.signalling_dbm0=-5 terminal.level_plan=2 terminal.echo_suppressors=yes":              append(byPilot, "g232.signalling", "g232.go"),
	} {
		for _, r := range results(t, load(t, "fdm", strings.Fields(settings)...), only...) {
			if !r.Pass || !strings.HasPrefix(r.ID, "g232.") {
				t.Errorf("%s: %s: %+v", settings, r.ID, r.Worst().Reading)
			}
		}
	}
}

// The images that a port gives, less the channel filter's loss at each, are what the neighbours hear.
func TestFDMInterferenceFollowsThePortsImages(t *testing.T) {
	s := load(t, Default, "port.output_lowpass.order=2")
	port, f := s.Near().Port, fdm.Default().Send.Filter
	lowpass, _ := dsp.Prototype{Family: f.Family, Order: f.Order, EdgeHz: (f.HighHz - f.LowHz) / 2, RippleDB: f.RippleDB, StopDB: 40}.Lowpass()
	gain := func(hz float64) float64 { return dsp.AmplitudeDB(cmplx.Abs(lowpass.At(hz - (f.HighHz+f.LowHz)/2))) }
	rig := measure.NewBench(1).Connect(port.Terminated(port.Nominal), channel.Tap{Point: channel.PCM, RateHz: 8000}, channel.Tap{Point: channel.Line, RateHz: 32000})
	for _, p := range results(t, s, "q552.fdm-interference")[0].Points {
		heard, want := rig.Send(measure.Tone(p.X, 0)), dsp.SilenceDB
		for _, hz := range []float64{8000 - p.X, p.X - 8000, 8000 + p.X, -8000 - p.X} {
			want = max(want, heard.LevelAt(math.Abs(hz)).Value+gain(hz)-gain(800))
		}
		if math.Abs(p.Value-want) > 1 {
			t.Errorf("at %g Hz: %.2f dBm0, not %.2f", p.X, p.Value, want)
		}
	}
}

func TestACarrierLegShiftsAndHisses(t *testing.T) {
	s, b := load(t, "carrier", "network.delay_ms=10.625"), measure.NewBench(1)
	call, _ := s.Call()
	rig := b.Connect(call.Opened(), channel.Tap{Point: channel.PCM, RateHz: 8000}, channel.Tap{Point: channel.Line.Far(), RateHz: 8000})
	rig.WindowSeconds = 2
	noise := rig.Send().Spectrum().Weighted(measure.Psophometric)
	tone := rig.Send(measure.Tone(1000, -10)).Spectrum().Strongest(300, 3400, measure.Band(0, 4000))
	// The loop takes as much from the noise as from the tone, but for its slope.
	if ratio := tone.Value - noise; b.Err() != nil || math.Abs(tone.X-988) > 0.1 || math.Abs(ratio-42) > 1 {
		t.Errorf("%.2f Hz, %.1f dB above the noise; %v", tone.X, ratio, b.Err())
	}
}

func TestAFrequencyErrorHidesNoEcho(t *testing.T) {
	shifted, plain := results(t, load(t, "carrier"), "call.telr")[0], results(t, load(t, "carrier", "terminal=off"), "call.telr")[0]
	if got, want := shifted.Worst().Value, plain.Worst().Value; math.Abs(got-want) > 0.5 {
		t.Errorf("a TELR of %.2f dB, not %.2f", got, want)
	}
}

func TestTerminalErrors(t *testing.T) {
	for c, want := range map[string]string{
		"fdm port.law=mu":               "--set port.law: a terminal alone",
		"fdm test.fdm_stop_db=50":       "--set test.fdm_stop_db: a terminal alone",
		"fdm canceller=on":              "--set canceller: a terminal alone",
		"fdm terminal.channel=2":        "--set terminal.channel: a terminal alone",
		"usa terminal=on":               "loop: a terminal alone",
		"fdm network=on":                "--set network: a call through a terminal needs",
		"carrier network.delay_ms=10.5": "--set network.delay_ms: a call through",
		"etsi far.base=fdm":             "no port to be the far end",
		"fdm terminal.pilot_khz=411.92": "use one of 84.080, 84.140, 104.080, none",
		"fdm terminal.send.filter.ripple_db=9 terminal.send.filter.stop_db=5": "--set terminal.send.filter.stop_db: the stop band's",
		"fdm terminal.pilot_khz=104.08 terminal.supergroup_pilot_khz=411.92":  "both pilots",
	} {
		words := strings.Fields(c)
		if _, err := Load(words[0], words[1:]...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", c, err, want)
		}
	}
	if load(t, "carrier", "network=off").HasPort() || !load(t, "fdm", "network.delay_ms=20").HasPort() || !load(t, "fdm", "terminal=off").HasPort() {
		t.Error("the network does not decide whether there is a port")
	}
	if text := load(t, "fdm").TOML(); strings.Contains(text, "[port") || strings.Contains(text, "\nchannel") {
		t.Errorf("show prints keys that do not count:\n%s", text)
	}
}
