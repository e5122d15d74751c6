# Puts an application behind Baton. Start Baton with
#   BATON_ISSUER=http://localhost:8080/auth BATON_TRUSTED_PROXIES=127.0.0.1
# The application reads X-User-Id, X-Username (percent-encoded) and X-User-Roles. Let nothing but Envoy reach it.
static_resources:
  listeners:
    - address: { socket_address: { address: 127.0.0.1, port_value: 8080 } }
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: ingress
                use_remote_address: true
                normalize_path: true
                route_config:
                  virtual_hosts:
                    - name: site
                      domains: ["*"]
                      routes:
                        # Baton's pages and routes, on the application's own origin so that the two share cookies.
                        - match: { prefix: /auth/ }
                          route: { cluster: baton, prefix_rewrite: / }
                          typed_per_filter_config: &public
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match: { path: /.well-known/oauth-authorization-server/auth }
                          route: { cluster: baton }
                          typed_per_filter_config: *public
                        - match: { prefix: / }
                          route: { cluster: application }
                http_filters:
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      status_on_error: { code: ServiceUnavailable }
                      # Without Origin and Sec-Fetch-Site, a form on another site would pass for a program.
                      allowed_headers:
                        patterns:
                          - exact: accept
                          - exact: accept-language
                          - exact: access-control-request-method
                          - exact: cookie
                          - exact: origin
                          - exact: referer
                          - exact: sec-fetch-site
                          - exact: sec-websocket-version
                          - exact: x-forwarded-for
                          - exact: x-forwarded-proto
                      http_service:
                        server_uri: { uri: "http://127.0.0.1:8000", cluster: baton, timeout: 3s }
                        path_prefix: /verify
                        authorization_request:
                          headers_to_add:
                            # To demand a permission: redirect=true&permission=reports:read
                            - { key: x-verify-options, value: redirect=true }
                        authorization_response:
                          allowed_upstream_headers:
                            patterns: [{ exact: x-user-id }, { exact: x-username }, { exact: x-user-roles }]
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: baton
      load_assignment:
        cluster_name: baton
        endpoints:
          - lb_endpoints: [{ endpoint: { address: { socket_address: { address: 127.0.0.1, port_value: 8000 } } } }]
    - name: application
      load_assignment:
        cluster_name: application
        endpoints:
          - lb_endpoints: [{ endpoint: { address: { socket_address: { address: 127.0.0.1, port_value: 3000 } } } }]
