# Puts an application behind Baton, as a file for Traefik's file provider. With an entry point on port 8080, start Baton with
#   BATON_ISSUER=http://localhost:8080/auth BATON_TRUSTED_PROXIES=127.0.0.1
# The application reads X-User-Id, X-Username (percent-encoded) and X-User-Roles. Let nothing but Traefik reach it.
http:
  routers:
    # Baton's pages and routes, on the application's own origin so that the two share cookies.
    baton:
      rule: PathPrefix(`/auth/`) || Path(`/.well-known/oauth-authorization-server/auth`)
      middlewares: [strip-auth]
      service: baton
    application:
      rule: PathPrefix(`/`)
      middlewares: [baton]
      service: application
  middlewares:
    strip-auth:
      stripPrefix:
        prefixes: [/auth]
    baton:
      forwardAuth:
        # To demand a permission: /verify?redirect=true&permission=reports:read
        address: http://127.0.0.1:8000/verify?redirect=true
        # Otherwise a visitor could state their own X-Forwarded-Method.
        trustForwardHeader: false
        authResponseHeaders: [X-User-Id, X-Username, X-User-Roles]
  services:
    baton:
      loadBalancer:
        servers: [{ url: "http://127.0.0.1:8000" }]
    application:
      loadBalancer:
        servers: [{ url: "http://127.0.0.1:3000" }]
