package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/workbench"
	"github.com/tipring/tipring/scenarios"
	"golang.org/x/net/netutil"
)

func newServeCommand() *cobra.Command {
	var flags scenarioFlags
	var address string
	var corners scenarios.CornerSpec
	cmd := &cobra.Command{
		Use:   "serve [SCENARIO]",
		Short: "Change, measure and hear a scenario in the browser",
		Long: `Serve the workbench: a page on which you move a part, watch the curves cross their
masks, and hear the echo change. Open the address that it prints. The page follows
the scenario's files, and writes to none. Ctrl-C stops it. Your changes are kept in
your cache folder, and come back when you run the same command again.`,
		Example: "  tipring serve\n  tipring serve transformer --listen 127.0.0.1:8552\n  tipring serve fdm",
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(cmd, args)
			if err != nil {
				return err
			}
			warn(cmd, s.OverloadWarnings(cmd.Context())...)
			host, port, err := net.SplitHostPort(address)
			if err != nil {
				return fmt.Errorf("--listen %.60s: write HOST:PORT, such as 127.0.0.1:8552", address)
			}
			if host == "" {
				host = "127.0.0.1"
			}
			bench, err := workbench.New(workbench.Options{Scenario: s.Name(), Settings: flags.settings, Corners: corners, Seed: flags.seed, Host: host, Folder: workFolder(cmd)})
			if err != nil {
				return err
			}
			listener, err := new(net.ListenConfig).Listen(cmd.Context(), "tcp", net.JoinHostPort(host, port))
			if err != nil {
				return fmt.Errorf("--listen: %w; choose another address, or the port 0 for any that is free", err)
			}
			err = serve(cmd, listener, bench)
			if err := bench.Close(); err != nil {
				warn(cmd, err.Error())
			}
			return err
		},
	}
	flags.register(cmd)
	registerCorners(cmd, &corners)
	cmd.Flags().StringVar(&address, "listen", "127.0.0.1:0", "listen on `HOST:PORT`; the port 0 is any that is free")
	return cmd
}

// workFolder is where the workbench keeps the user's changes.
func workFolder(cmd *cobra.Command) string {
	cache, err := os.UserCacheDir()
	if err != nil {
		warn(cmd, "your changes will not outlast a restart: "+err.Error())
		return ""
	}
	return filepath.Join(cache, "tipring", "workbench")
}

func serve(cmd *cobra.Command, listener net.Listener, bench *workbench.Server) error {
	const mostConnections = 64
	at := *listener.Addr().(*net.TCPAddr)
	if !at.IP.IsLoopback() {
		warn(cmd, "other machines can reach this address, and the secret in it crosses the network unencrypted")
	}
	if at.IP.IsUnspecified() {
		at.IP = net.IPv4(127, 0, 0, 1)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "http://%s%s\n", &at, bench.Path())
	fmt.Fprintln(cmd.ErrOrStderr(), "Open that address in a browser. Ctrl-C stops.")
	server := &http.Server{
		Handler: bench, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, MaxHeaderBytes: 32 << 10,
		BaseContext: func(net.Listener) context.Context { return cmd.Context() }, ErrorLog: log.New(io.Discard, "", 0),
	}
	defer context.AfterFunc(cmd.Context(), func() { server.Close() })()
	if err := server.Serve(netutil.LimitListener(listener, mostConnections)); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
