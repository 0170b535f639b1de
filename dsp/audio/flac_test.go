package audio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

func wantFLAC(t *testing.T, name string, file []byte, channels int, want []float32) {
	t.Helper()
	for channel := range channels {
		r, err := NewReader(bytes.NewReader(file), name)
		must(t, err)
		must(t, r.SelectChannel(channel+1))
		got, err := readAll(r, 1000)
		for i := 0; err == nil && i < len(got) && len(got)*channels == len(want); i++ {
			if got[i] != want[i*channels+channel] {
				err = fmt.Errorf("sample %d is %g, not %g", i, got[i], want[i*channels+channel])
			}
		}
		if err != nil || len(got)*channels != len(want) || len(r.Warnings()) > 0 {
			t.Errorf("%s: %d samples of %d, %v, %q", name, len(got), len(want)/channels, err, r.Warnings())
		}
	}
}

// Each file has silence, a tone, noise and wasted bits, so every kind of subframe is used.
func TestFLACAsEncodersWriteIt(t *testing.T) {
	var chatter bytes.Buffer
	log.SetOutput(&chatter)
	defer log.SetOutput(os.Stderr)
	const sound = "aevalsrc=if(lt(t\\,0.2)\\,0.25\\,if(lt(t\\,0.4)\\,2*random(0)-1\\,floor(90*sin(3000*t))/128))|0.7*sin(3000*t)+0.001*random(1):d=0.7:s="
	for _, options := range []string{
		"8000 -ac 1", "24000", "176400 -sample_fmt s32", "11025 -compression_level 0", "44100 -compression_level 12", "12000 -frame_size 200",
		"22050 -ch_mode left_side", "32000 -ch_mode right_side", "16000 -ch_mode mid_side -sample_fmt s32", "70010 -frame_size 1152", "48000 -ac 6",
	} {
		file := needs.Filter(t, nil, "ffmpeg", "-f lavfi -i "+sound+options+" -f flac -")
		r, err := NewReader(bytes.NewReader(file), options)
		must(t, err)
		want := needs.Floats(needs.Filter(t, file, "ffmpeg", "-i - -f f32le -"))
		wantFLAC(t, options, file, r.Format().Channels, want)
		tag := "ID3\x04\x00\x00\x00\x00\x01\x02" + strings.Repeat("\x00", 130)
		wantFLAC(t, options+", tagged", slices.Concat([]byte(tag), file, []byte("TAG"+strings.Repeat(" ", 125))), r.Format().Channels, want)

		file[len(file)-100] ^= 4
		if r, err = NewReader(bytes.NewReader(file), options); err == nil {
			if got, err := readAll(r, 1000); err == nil && len(got)*r.Format().Channels == len(want) {
				t.Errorf("%s: a wrong bit went unseen", options)
			}
		}
	}
	if chatter.Len() > 0 {
		t.Error(chatter.String())
	}
}

// Not every ffmpeg writes 32 bits, so this file is made by hand: one frame of three samples, verbatim.
func TestFLACOf32Bits(t *testing.T) {
	be := binary.BigEndian
	file := be.AppendUint64(append([]byte("fLaC\x80\x00\x00\x22"), make([]byte, 10)...), 8000<<44|31<<36|3)
	frame := []byte("\xff\xf8\x64\x0e\x00\x02\x00\x02\x80\x00\x00\x00\x40\x00\x00\x00\xff\xff\xff\xff")
	crc := uint16(0)
	for _, b := range frame {
		crc ^= uint16(b) << 8
		for range 8 {
			crc = crc<<1 ^ 0x8005*(crc>>15)
		}
	}
	wantFLAC(t, "32 bits", slices.Concat(file, make([]byte, 16), be.AppendUint16(frame, crc)), 1, []float32{-1, 0.5, -0x1p-31})
}
