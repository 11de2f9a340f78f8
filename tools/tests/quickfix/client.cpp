// A QuickFIX initiator that is worked through its standard streams.
//
// In:  SENDER 35=D|11=a|...
// Out: SENDER logon, SENDER received MESSAGE, and SENDER refused MESSAGE for a Reject that we send.

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <iostream>
#include <sstream>

static void say(const FIX::SessionID& session, const std::string& words) {
    std::string line = session.getSenderCompID().getString() + " " + words + "\n";
    std::replace(line.begin(), line.end(), '\x01', '|');
    std::cout << line << std::flush;
}

struct Client : FIX::NullApplication {
    void onLogon(const FIX::SessionID& session) override { say(session, "logon"); }

    void toAdmin(FIX::Message& message, const FIX::SessionID& session) override {
        const std::string& type = message.getHeader().getField(35);
        if (type == "A") message.setField(554, "secret");
        if (type == "3") say(session, "refused " + message.toString());
    }

    void fromAdmin(const FIX::Message& message, const FIX::SessionID& session) noexcept override {
        say(session, "received " + message.toString());
    }

    void fromApp(const FIX::Message& message, const FIX::SessionID& session) noexcept override {
        say(session, "received " + message.toString());
    }
};

int main(int, char** arguments) {
    Client client;
    FIX::SessionSettings settings(arguments[1]);
    FIX::FileStoreFactory store(settings);
    FIX::SocketInitiator initiator(client, store, settings);
    std::cin.tie(nullptr);
    initiator.start();
    for (std::string sender, fields; std::cin >> sender >> fields;) {
        FIX::Message message;
        std::istringstream rest(fields);
        for (std::string tag, value; std::getline(rest, tag, '=') && std::getline(rest, value, '|');) {
            FIX::FieldMap& part = tag == "35" ? static_cast<FIX::FieldMap&>(message.getHeader()) : message;
            part.setField(std::stoi(tag), value);
        }
        for (const FIX::SessionID& session : settings.getSessions()) {
            if (session.getSenderCompID().getString() == sender) FIX::Session::sendToTarget(message, session);
        }
    }
    initiator.stop(true);
}
