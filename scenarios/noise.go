package scenarios

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/scenarios/internal/keys"
)

type noiseKeys struct {
	White          keys.Optional `key:"white_dbmp" default:"off" of:"off" range:"-200,20" doc:"flat to 4 kHz"`
	G227           keys.Optional `key:"g227_dbm" default:"off" of:"off" range:"-200,20" doc:"shaped like speech, as crosstalk is"`
	CarrierKm      keys.Number   `key:"carrier_km" default:"0" range:"0,40000" doc:"of carrier system that feeds the port"`
	CarrierPerKm   keys.Number   `key:"carrier_pw0p_per_km" default:"3" range:"0,1000" doc:"its noise; G.123 2.1.2 allows 3"`
	Impulses       keys.Number   `key:"impulses_per_minute" default:"0" range:"0,60000" doc:"clicks at random times"`
	ImpulsePeak    keys.Number   `key:"impulse_peak_dbm" default:"-20" range:"-200,40" doc:"their peak, as the level of a sine with that peak"`
	Recording      recording     `key:"recording" default:"none" of:"none" doc:"an audio file, played over and over"`
	RecordingLevel keys.Number   `key:"recording_dbm" default:"-50" range:"-200,20" doc:"its mean power"`

	Induction struct {
		Volts keys.Number   `key:"volts" default:"0" range:"0,1000" doc:"longitudinal EMF along the whole loop, rms"`
		Mains keys.Number   `key:"mains_hz" default:"50" range:"16,400" doc:"50 or 60, or 16.7 beside a railway"`
		Third keys.Optional `key:"third_harmonic_db" default:"-26" of:"off" range:"-200,20" doc:"relative to the fundamental"`
		Slope keys.Number   `key:"harmonics_db_per_octave" default:"-6" range:"-60,6" doc:"of the higher odd harmonics"`
	} `key:"induction" doc:"A power line beside the cable. It is heard only through unbalance."`
}

func (k *noiseKeys) build() channel.LineNoise {
	return channel.LineNoise{
		WhiteDBmp: level(k.White), G227DBm: level(k.G227), CarrierPW0p: float64(k.CarrierKm * k.CarrierPerKm),
		Impulses:  channel.Impulses{PerMinute: float64(k.Impulses), PeakDBm: float64(k.ImpulsePeak)},
		Recording: channel.Recording{Samples: k.Recording.samples, RateHz: k.Recording.rateHz, LevelDBm: float64(k.RecordingLevel)},
		Induction: channel.Induction{
			MainsHz: float64(k.Induction.Mains), Volts: float64(k.Induction.Volts),
			ThirdHarmonicDB: level(k.Induction.Third), DBPerOctave: float64(k.Induction.Slope),
		},
	}
}

// recording is an audio file, held in memory.
type recording struct {
	path, note string
	samples    []float32
	rateHz     int
}

// mostSamples is 16 MB: over eight minutes at 8 kHz.
const mostSamples = 1 << 22

func (r *recording) Parse(l keys.Literal, _ reflect.StructTag, at keys.Place) (err error) {
	if *r = (recording{}); strings.EqualFold(l.Text, "none") || strings.EqualFold(l.Text, "off") {
		return nil
	}
	*r, err = keys.ReadOnce(at.Files, keys.Resolve(at.Dir, strings.TrimPrefix(l.Text, "file:")), readRecording)
	return err
}

func readRecording(path string) (r recording, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return r, err
	}
	file, err := audio.Open(path)
	if err != nil {
		return r, err
	}
	defer file.Close()
	samples := make([]float32, mostSamples)
	n, err := file.Read(samples)
	if err != nil && !errors.Is(err, io.EOF) {
		return r, err
	}
	if !slices.ContainsFunc(samples[:n], func(x float32) bool { return x != 0 }) {
		return r, fmt.Errorf("%s is silent, so it has no level; name another file", path)
	}
	r = recording{path: path, samples: slices.Clone(samples[:n]), rateHz: file.Format().RateHz}
	notes := file.Warnings()
	if n == mostSamples {
		notes = append(notes, fmt.Sprintf("only the first %d s of %s are played", n/r.rateHz, path))
	}
	r.note = strings.Join(notes, "; ")
	return r, nil
}

func (r *recording) TOML() string {
	if r.path == "" {
		return keys.Quote("none")
	}
	return keys.Quote(r.path)
}

func (r *recording) Imported() (paths []string, note string) { return []string{r.path}, r.note }
