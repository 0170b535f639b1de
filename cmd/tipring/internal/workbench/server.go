// Package workbench serves one page, on which a scenario is changed, measured and heard.
//
//	page ─ settings ─▶ measure ─▶ cards, as each test ends
//	page ─ samples ──▶ listen  ─▶ samples
//
// The page holds the state, as a list of settings over the scenario, and sends all
// of it with each request. The scenario is sealed, so no setting can name a new file.
package workbench

import (
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/netip"
	"strings"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
)

//go:embed page
var pageFiles embed.FS

// The limits on a client.
const (
	mostRequests     = 24 // at once, with the sockets
	mostRequestBytes = 64 << 10
	mostSettings     = 400
)

// Server is the workbench for one scenario.
type Server struct {
	source *source
	seed   uint64
	secret string
	name   string // that the user gave to listen on
	slots  chan struct{}
	routes http.Handler
}

// Options are those of the command line.
type Options struct {
	Scenario string
	Settings []string
	Seed     uint64
	Host     string // the name or address that is listened on
}

// New loads the scenario.
func New(o Options) (*Server, error) {
	src := &source{name: o.Scenario, settings: o.Settings}
	if _, _, err := src.current(); err != nil {
		return nil, err
	}
	s := &Server{source: src, seed: o.Seed, secret: rand.Text(), name: o.Host, slots: make(chan struct{}, mostRequests)}
	page, err := fs.Sub(pageFiles, "page")
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(page))
	mux.HandleFunc("GET /chart.css", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/css")
		_, _ = io.WriteString(w, report.ChartStyle) // a client that has left needs no answer
	})
	mux.HandleFunc("GET /measure", s.serveMeasure)
	mux.HandleFunc("GET /listen", s.serveListen)
	mux.HandleFunc("GET /speech", s.serveSpeech)
	mux.Handle("POST /report", s.action(s.report))
	mux.Handle("POST /scenario", s.action(scenarioFile))
	mux.Handle("POST /balance", s.action(bestBalance))
	s.routes = http.StripPrefix("/"+s.secret, mux)
	return s, err
}

// Path is where the page is. It holds the secret.
func (s *Server) Path() string { return "/" + s.secret + "/" }

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	path, origin := s.Path(), r.Header.Get("Origin")
	knows := subtle.ConstantTimeCompare([]byte(r.URL.Path[:min(len(path), len(r.URL.Path))]), []byte(path)) == 1
	if !knows || !s.isOwn(r.Host) || origin != "" && origin != "http://"+r.Host {
		http.Error(w, "Open the whole address that tipring serve printed.", http.StatusForbidden)
		return
	}
	select {
	case s.slots <- struct{}{}:
		defer func() { <-s.slots }()
	default:
		http.Error(w, "Too many requests; close some of the workbench's tabs.", http.StatusTooManyRequests)
		return
	}
	h := w.Header()
	h.Set("Content-Security-Policy", "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
	r.Body = http.MaxBytesReader(w, r.Body, mostRequestBytes)
	s.routes.ServeHTTP(w, r)
}

// isOwn refuses a name that another site may have pointed at this machine.
func (s *Server) isOwn(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	if address, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		listened, err := netip.ParseAddr(s.name)
		return address.IsLoopback() || err != nil && s.name != "localhost" || listened.IsUnspecified() || address == listened
	}
	return strings.EqualFold(host, "localhost") || host != "" && strings.EqualFold(host, s.name)
}
