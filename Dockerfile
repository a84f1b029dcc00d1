FROM python:3.12-slim

COPY pyproject.toml README.md app.py /source/
COPY .streamlit/config.toml /source/.streamlit/
COPY pages /source/pages
COPY scorecard_core /source/scorecard_core
COPY scorecard_ui /source/scorecard_ui
RUN pip install --no-cache-dir "/source[signin]" \
    && rm -r /source \
    && useradd --create-home --uid 1000 scorecard \
    && install -d -o scorecard /workspace

USER scorecard
WORKDIR /home/scorecard
VOLUME /workspace
EXPOSE 8501
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health')"]
ENTRYPOINT ["scorecard", "app", "--shared", "--host", "0.0.0.0", "--port", "8501", "--workspace", "/workspace"]
