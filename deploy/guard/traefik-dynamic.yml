# Guards shop.example, whose own server is on port 3000. For Traefik's file provider.
# Put the site's key in place of SITEKEY. docs/guard.md explains the rest.
#
# To let everyone through while Stockade is down, remove each "## ", use stockade-or-open in place of
# stockade-guard on the shop's router, and start Traefik with these flags:
#   --ping --ping.manualRouting --entryPoints.stockade.address=127.0.0.1:8089
#   --entryPoints.stockade.forwardedHeaders.trustedIPs=127.0.0.1

http:
  routers:
    shop:
      entryPoints: [websecure]
      rule: Host(`shop.example`)
      middlewares: [stockade-guard]
      service: shop
    stockade:
      entryPoints: [websecure]
      rule: Host(`shop.example`) && PathPrefix(`/.stockade/`)
      middlewares: [stockade-prefix]
      service: stockade
    ## stockade-or-open:
    ##   entryPoints: [stockade]
    ##   rule: PathPrefix(`/v1/guard/`)
    ##   service: stockade-or-open

  middlewares:
    stockade-guard:
      forwardAuth:
        address: http://127.0.0.1:8080/v1/guard/SITEKEY
    stockade-prefix:
      stripPrefix:
        prefixes: [/.stockade]
    ## stockade-or-open:
    ##   forwardAuth:
    ##     address: http://127.0.0.1:8089/v1/guard/SITEKEY

  services:
    shop:
      loadBalancer:
        servers: [{ url: "http://127.0.0.1:3000" }]
    stockade:
      loadBalancer:
        servers: [{ url: "http://127.0.0.1:8080" }]
        ## healthCheck: { path: /readyz, interval: 2s, timeout: 1s }
    ## stockade-or-open:
    ##   failover: { service: stockade, fallback: ping@internal }
