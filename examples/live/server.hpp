#pragma once

#include <functional>
#include <memory>
#include <string>

namespace supple::example {

/// Serves one page to a browser on this machine, from other threads, for as long as it lives.
///
/// It listens on the loopback address alone. It refuses a Host that is not its own, which keeps out a site whose name
/// has been pointed here, and any post but the page's own, of up to 256 bytes.
class Server {
 public:
  /// Answers a post to /frame. An `Error` that it throws is sent as a bad request.
  using Exchange = std::function<std::string(const std::string&)>;

  /// Port 0 takes any that is free.
  Server(int port, std::string html, Exchange exchange);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  [[nodiscard]] std::string address() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace supple::example
