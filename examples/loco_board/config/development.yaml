logger:
  enable: true
  level: info
  format: compact

server:
  binding: 127.0.0.1
  port: 5150
  host: http://127.0.0.1

workers:
  mode: ForegroundBlocking

database:
  uri: <%= get_env(name="DATABASE_URL") %>
  enable_logging: false
  connect_timeout: 5000
  idle_timeout: 5000
  min_connections: 1
  max_connections: 1
  auto_migrate: true
