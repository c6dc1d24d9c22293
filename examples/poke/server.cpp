#include "poke/server.hpp"

#include <httplib.h>

#include <thread>
#include <utility>

#include "supple/core/error.hpp"

namespace poke {
namespace {

constexpr std::size_t longest_post = 256;

/// The status that refuses a request before its body is read, or 0.
int refusal(const httplib::Request& request, int port) {
  const std::string host = request.get_header_value("Host");
  const std::string suffix = port == 80 ? "" : ':' + std::to_string(port);
  if (request.get_header_value_count("Host") != 1 || (host != "127.0.0.1" + suffix && host != "localhost" + suffix)) {
    return 403;
  }
  if ((request.method != "GET" || request.has_header("Origin")) &&
      request.get_header_value("Origin") != "http://" + host) {
    return 403;
  }
  if (request.headers.size() > 64) {
    return 431;
  }
  // The limit on a body's length holds only for one that states it, and is not compressed.
  if (request.has_header("Transfer-Encoding") || request.has_header("Content-Encoding") ||
      request.has_header("Range")) {
    return 400;
  }
  return request.method == "GET" || request.has_header("Content-Length") ? 0 : 411;
}

}  // namespace

struct Server::Parts {
  httplib::Server server;
  int port = 0;
  std::thread listener;
};

Server::Server(int port, std::string html, Exchange exchange) : parts_(std::make_unique<Parts>()) {
  httplib::Server& server = parts_->server;
  // By default it would share a port with another program, and each would get half the requests.
  server.set_socket_options([](auto socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, reinterpret_cast<const char*>(&yes), sizeof yes);
  });
  // With one request a connection, the body of a refused one is never read as the next.
  server.set_keep_alive_max_count(1);
  server.set_tcp_nodelay(true);
  server.set_payload_max_length(longest_post);
  server.set_read_timeout(2);
  server.set_default_headers(
      {{"Cache-Control", "no-store"}, {"X-Content-Type-Options", "nosniff"}, {"X-Frame-Options", "DENY"}});
  server.set_pre_routing_handler([parts = parts_.get()](const httplib::Request& request, httplib::Response& response) {
    if (const int status = refusal(request, parts->port); status != 0) {
      response.status = status;
      return httplib::Server::HandlerResponse::Handled;
    }
    return httplib::Server::HandlerResponse::Unhandled;
  });
  server.Get("/", [html = std::move(html)](const httplib::Request& /*request*/, httplib::Response& response) {
    response.set_content(html, "text/html; charset=utf-8");
  });
  server.Post("/frame", [exchange = std::move(exchange)](const httplib::Request& request, httplib::Response& response) {
    try {
      response.set_content(exchange(request.body), "application/octet-stream");
    } catch (const supple::Error& error) {
      response.status = 400;
      response.set_content(error.what(), "text/plain");
    }
  });

  if (port == 0) {
    parts_->port = server.bind_to_any_port("127.0.0.1");
  } else if (server.bind_to_port("127.0.0.1", port)) {
    parts_->port = port;
  }
  supple::detail::require(parts_->port > 0, "cannot listen on port ", port, ": is it in use?");
  parts_->listener = std::thread([&server] { server.listen_after_bind(); });
  // Until then, `stop` would be lost.
  while (!server.is_running()) {
    std::this_thread::yield();
  }
}

Server::~Server() {
  parts_->server.stop();
  parts_->listener.join();
}

std::string Server::address() const { return "http://127.0.0.1:" + std::to_string(parts_->port) + '/'; }

}  // namespace poke
