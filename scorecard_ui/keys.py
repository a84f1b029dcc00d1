"""The session's keys. A widget's own key starts with its page's name and a dot."""

NAVIGATED = "navigated"
VISITOR_TOKEN = "visitor_token"
OPEN_STUDY = "open_study"
NOTICES = "notices"
DRAWN_REVISION = "drawn_revision"
IN_PAGE = "in_page"
TOUR = "tour"
