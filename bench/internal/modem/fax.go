//go:build peers

package modem

/*
#cgo LDFLAGS: -lspandsp -ltiff -lm
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <tiffio.h>
#include <spandsp.h>

typedef struct {
	fax_state_t *state;
	int result; // of T.30, or -1 until the call has ended
} machine;

static void ended(t30_state_t *s, void *user, int result) { ((machine *)user)->result = result; }

static machine *new_machine(bool calling, bool v17, const char *file) {
	machine *m = malloc(sizeof *m);
	*m = (machine){fax_init(NULL, calling), -1};
	fax_set_transmit_on_idle(m->state, true);
	t30_state_t *t30 = fax_get_t30_state(m->state);
	t30_set_supported_modems(t30, T30_SUPPORT_V27TER | T30_SUPPORT_V29 | (v17 ? T30_SUPPORT_V17 : 0));
	t30_set_ecm_capability(t30, false);
	t30_set_phase_e_handler(t30, ended, m);
	if (calling)
		t30_set_tx_file(t30, file, -1, -1);
	else
		t30_set_rx_file(t30, file, -1);
	return m;
}

static t30_stats_t statistics(machine *m) {
	t30_stats_t stats;
	t30_get_transfer_statistics(fax_get_t30_state(m->state), &stats);
	return stats;
}

static void free_machine(machine *m) {
	fax_free(m->state);
	free(m);
}

// write_page draws rows of slanting bars.
static bool write_page(const char *file, int rows) {
	enum { width = 1728 };
	TIFF *page = TIFFOpen(file, "w");
	if (!page)
		return false;
	TIFFSetField(page, TIFFTAG_IMAGEWIDTH, width);
	TIFFSetField(page, TIFFTAG_IMAGELENGTH, rows);
	TIFFSetField(page, TIFFTAG_BITSPERSAMPLE, 1);
	TIFFSetField(page, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE);
	TIFFSetField(page, TIFFTAG_XRESOLUTION, 204.0);
	TIFFSetField(page, TIFFTAG_YRESOLUTION, 98.0);
	for (int y = 0; y < rows; y++) {
		uint8_t row[width / 8];
		for (int x = 0; x < width / 8; x++)
			row[x] = (x + y) % 7 ? 0 : y | 1;
		TIFFWriteScanline(page, row, y, 0);
	}
	TIFFClose(page);
	return true;
}
*/
import "C"

import (
	"errors"
	"path/filepath"
	"unsafe"
)

const pageRows = 200

// faxResult is what the receiving machine saw.
type faxResult struct {
	done                          bool // both machines ended the call without error
	pages, rows, badRows, bitRate int
}

// sendFax sends a page between two of spandsp's machines, with no error correction. line
// turns a block of what each sends into what each hears, in place. The caller is first.
func sendFax(dir string, v17 bool, line func(blocks [2][]int16)) (faxResult, error) {
	const block, mostBlocks = 160, 90 * 50
	files := [2]*C.char{C.CString(filepath.Join(dir, "sent.tif")), C.CString(filepath.Join(dir, "received.tif"))}
	defer C.free(unsafe.Pointer(files[0]))
	defer C.free(unsafe.Pointer(files[1]))
	if !C.write_page(files[0], pageRows) {
		return faxResult{}, errors.New("cannot write the page in " + dir)
	}
	var machines [2]*C.machine
	var blocks [2][]int16
	for i := range machines {
		machines[i], blocks[i] = C.new_machine(i == 0, C.bool(v17), files[i]), make([]int16, block)
		defer C.free_machine(machines[i])
	}
	for n := 0; n < mostBlocks && (machines[0].result < 0 || machines[1].result < 0); n++ {
		for i, m := range machines {
			clear(blocks[i][C.fax_tx(m.state, (*C.int16_t)(&blocks[i][0]), block):])
		}
		line(blocks)
		for i, m := range machines {
			C.fax_rx(m.state, (*C.int16_t)(&blocks[i][0]), block)
		}
	}
	stats := C.statistics(machines[1])
	return faxResult{
		done:  machines[0].result == 0 && machines[1].result == 0,
		pages: int(stats.pages_rx), rows: int(stats.length), badRows: int(stats.bad_rows), bitRate: int(stats.bit_rate),
	}, nil
}
